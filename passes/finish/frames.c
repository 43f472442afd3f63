/* Precise roots. Each function that calls has a record in its frame:
 *
 *     struct tri_frame | the stack slots that may hold references | the references live across a
 * call
 *
 * Around a call it fills in the last part, links the record, and afterwards restores the list as it
 * was on entry, whatever the callee left there. The collector then skips the rest of the frame. The
 * record holds copies, and the program goes on with the originals: that is right because whatever a
 * root points at is pinned.
 *
 * A frame whose record is not linked is scanned conservatively, so a pause may land anywhere, and
 * any frame or call that we do not understand simply goes without. What must never happen is that a
 * dead frame stays linked. So the list is emptied before control leaves other than by returning,
 * and restored where it may arrive. */
#include "finish/frames.h"

#include <string.h>

#include "finish/liveness.h"
#include "finish/thread_local.h"
#include "support/bridge.h"
#include "support/build.h"
#include "support/calls.h"
#include "support/collections.h"
#include "support/ir.h"
#include "support/pass.h"
#include "support/references.h"

enum {
  DEPTH = 4,
  ARGUMENT_REGISTERS = 6,
  /* The callee-saved registers below the frame pointer: rbx and r12 to r15, or d8 to d15. */
  X86_SAVED_BYTES = 40,
  AARCH64_SAVED_BYTES = 64,
};

typedef ARRAY(LLVMValueRef) values;

struct frame {
  struct pass *pass;
  LLVMValueRef function, record;
  ARRAY(struct call) calls;
  values slots, arrivals, departures;
  bool is_conservative;
};

/* ---- What may be a reference */

static bool might_be_reference(struct pass *pass, LLVMValueRef value, int depth) {
  if (LLVMIsAConstant(value) || !has_room_for_reference(pass, LLVMTypeOf(value))) return false;
  if (ir_is_pointer(value)) return !points_at_root(value);
  switch (LLVMGetInstructionOpcode(value)) {
  case LLVMLoad: return !accesses_number(pass, value);
  case LLVMAdd:
  case LLVMSub:
  case LLVMAnd:
  case LLVMOr:
  case LLVMZExt:
  case LLVMSExt:
  case LLVMPHI:
    for (int i = 0; i < LLVMGetNumOperands(value); i++)
      if (!depth || LLVMGetNumOperands(value) > 2 ||
          might_be_reference(pass, LLVMGetOperand(value, i), depth - 1))
        return true;
    return false;
  case LLVMMul:
  case LLVMUDiv:
  case LLVMSDiv:
  case LLVMFAdd:
  case LLVMFSub:
  case LLVMFMul:
  case LLVMFDiv: return ir_may_pass_operand(value);
  case LLVMURem:
  case LLVMSRem:
  case LLVMSIToFP:
  case LLVMUIToFP: return false;
  default: return true;
  }
}

/* The optimiser may have moved a cast to a pointer from before a call to after it. */
static bool must_be_recorded(struct pass *pass, LLVMValueRef value) {
  if (might_be_reference(pass, value, DEPTH)) return true;
  EACH_USE (use, value)
    if (LLVMIsAIntToPtrInst(LLVMGetUser(use))) return true;
  return false;
}

struct slot_uses {
  bool gets_reference, is_copied, is_lent;
};

static void note_uses(struct pass *pass, LLVMValueRef address, struct slot_uses *uses, int depth) {
  EACH_USE (use, address) {
    LLVMValueRef user = LLVMGetUser(use);
    const char *callee = ir_callee_name(user);
    if (LLVMIsALoadInst(user) || LLVMIsAMemSetInst(user) ||
        ir_starts_with(callee, "llvm.lifetime."))
      continue;
    if (LLVMIsAStoreInst(user) && LLVMGetOperand(user, 0) != address)
      uses->gets_reference |=
          !accesses_number(pass, user) && might_be_reference(pass, LLVMGetOperand(user, 0), DEPTH);
    else if (LLVMIsAGetElementPtrInst(user) && depth)
      note_uses(pass, user, uses, depth - 1);
    else if (ir_is_call(user) && !is_own(pass, user) && !ir_starts_with(callee, "llvm.") &&
             !ir_starts_with(callee, "tri_"))
      uses->is_lent = true;
    else
      uses->is_copied = true;
  }
}

/* The optimiser invents the types of the slots that it makes, but it cannot remake one whose
 * address a function gets. A slot that was declared as an integer holds no reference. */
static bool may_hold_references(struct frame *frame, LLVMValueRef slot) {
  struct slot_uses uses = {0};
  note_uses(frame->pass, slot, &uses, DEPTH);
  LLVMTypeRef type = LLVMGetAllocatedType(slot);
  while (LLVMGetTypeKind(type) == LLVMArrayTypeKind) type = LLVMGetElementType(type);
  bool is_integer = LLVMGetTypeKind(type) == LLVMIntegerTypeKind && type != frame->pass->i8;
  if (is_integer && !uses.is_copied &&
      (uses.is_lent || ir_has_attribute(frame->function, "optnone")))
    return false;
  return uses.gets_reference || uses.is_copied || uses.is_lent;
}

/* ---- Which frames and calls */

static bool has_usual_frame(LLVMValueRef function) {
  unsigned convention = LLVMGetFunctionCallConv(function), length = 0;
  LLVMAttributeRef attribute = LLVMGetStringAttributeAtIndex(
      function, LLVMAttributeFunctionIndex, "target-features", strlen("target-features"));
  const char *features = attribute ? LLVMGetStringAttributeValue(attribute, &length) : "";
  /* A sanitizer may move the record off the stack. */
  if (ir_has_attribute(function, "sanitize_address") ||
      ir_has_attribute(function, "sanitize_hwaddress"))
    return false;
  /* A variadic function saves its argument registers in the frame; paired pushes add padding. */
  return (convention == LLVMCCallConv || convention == LLVMFastCallConv) && !LLVMGetGC(function) &&
         !LLVMIsFunctionVarArg(LLVMGlobalGetValueType(function)) &&
         !(length && strstr(features, "+push2pop2"));
}

/* Arguments on the stack lie in the caller's frame, yet are the callee's to change. */
static bool has_stack_arguments(struct pass *pass, LLVMValueRef call) {
  uint64_t words = 0;
  /* A target's own convention, such as ms_abi, has other rules. */
  if (LLVMGetInstructionCallConv(call) >= LLVMX86StdcallCallConv) return true;
  for (unsigned i = 0; i < LLVMGetNumArgOperands(call); i++) {
    LLVMTypeRef type = LLVMTypeOf(LLVMGetOperand(call, i));
    if (is_scalable_type(type) || ir_call_attribute(call, i + 1, "byval")) return true;
    words += (LLVMABISizeOfType(pass->layout, type) + pass->word_size - 1) / pass->word_size;
  }
  return words > ARGUMENT_REGISTERS;
}

static bool is_worth_linking(struct pass *pass, LLVMValueRef call) {
  const char *name = ir_callee_name(call);
  bool is_barrier = ir_starts_with(name, "tri_rt_") && !ir_starts_with(name, "tri_rt_new") &&
                    !ir_starts_with(name, "tri_rt_refill");
  LLVMTailCallKind tail = LLVMIsACallInst(call) ? LLVMGetTailCallKind(call) : LLVMTailCallKindNone;
  bool leaves_frame =
      tail == LLVMTailCallKindMustTail ||
      (tail == LLVMTailCallKindTail && LLVMIsAReturnInst(LLVMGetNextInstruction(call)));
  return !is_barrier && !leaves_frame && !has_stack_arguments(pass, call);
}

static void survey_call(struct frame *frame, LLVMValueRef call) {
  if (ir_starts_with(ir_callee_name(call), "llvm.") || LLVMIsAInlineAsm(LLVMGetCalledValue(call)))
    return;
  if (returns_twice(call)) {
    frame->is_conservative = true; /* longjmp revives values that look dead */
    PUSH(frame->arrivals, call);
  } else if (ir_call_attribute(call, LLVMAttributeFunctionIndex, "noreturn")) {
    PUSH(frame->departures, call);
  } else if (is_worth_linking(frame->pass, call)) {
    PUSH(frame->calls, (struct call){.instruction = call});
  }
}

static void survey_slot(struct frame *frame, LLVMValueRef slot) {
  if (LLVMGetInstructionParent(slot) != LLVMGetEntryBasicBlock(frame->function) ||
      !LLVMIsAConstantInt(LLVMGetOperand(slot, 0)) || is_scalable_type(LLVMGetAllocatedType(slot)))
    frame->is_conservative = true;
  else if (may_hold_references(frame, slot))
    PUSH(frame->slots, slot);
}

static void survey(struct frame *frame) {
  LLVMBasicBlockRef *order = allocate_zeroed(LLVMCountBasicBlocks(frame->function), sizeof *order);
  size_t count = flow_order(frame->function, order);
  frame->is_conservative = !has_usual_frame(frame->function);
  for (size_t i = 0; i < count; i++) {
    EACH_INSTRUCTION (instruction, order[i]) {
      if (ir_is_call(instruction)) survey_call(frame, instruction);
      if (LLVMIsAAllocaInst(instruction)) survey_slot(frame, instruction);
      if (LLVMIsALandingPadInst(instruction)) PUSH(frame->arrivals, instruction);
      if (LLVMIsAResumeInst(instruction)) PUSH(frame->departures, instruction);
    }
  }
  free((void *)order);
}

static void trace_all(struct frame *frame) {
  find_live_values(frame->pass, frame->calls.items, frame->calls.count, must_be_recorded);
  EACH (call, frame->calls)
    EACH (value, call->live) frame->is_conservative |= is_scalable_type(LLVMTypeOf(*value));
  for (LLVMValueRef value = LLVMGetFirstParam(frame->function); value;
       value = LLVMGetNextParam(value))
    frame->is_conservative |= is_scalable_type(LLVMTypeOf(value)); /* more registers are saved */
  frame->is_conservative |=
      is_scalable_type(LLVMGetReturnType(LLVMGlobalGetValueType(frame->function)));
}

/* ---- Emitting */

static uint64_t round_up(uint64_t size, uint64_t unit) { return (size + unit - 1) / unit * unit; }

static uint64_t room_for(struct pass *pass, LLVMTypeRef type) {
  return round_up(LLVMABISizeOfType(pass->layout, type), pass->word_size);
}

static LLVMValueRef place_in_record(struct frame *frame, uint64_t offset) {
  return ir_offset(frame->pass, frame->record, ir_word(frame->pass, offset));
}

static void store_in_record(struct frame *frame, uint64_t offset, LLVMValueRef value) {
  LLVMValueRef store = LLVMBuildStore(frame->pass->builder, value, place_in_record(frame, offset));
  LLVMSetVolatile(ir_own(frame->pass, store), true);
  LLVMSetAlignment(store, frame->pass->word_size);
}

static void set_list(struct pass *pass, LLVMValueRef head) {
  thread_local_store(pass, head, thread_local_address(pass, "tri_rt_frames"), 0);
}

static void restore_list(struct frame *frame, LLVMValueRef after) {
  struct pass *pass = frame->pass;
  ir_after(pass, after);
  LLVMValueRef caller = LLVMBuildLoad2(pass->builder, pass->pointer, frame->record, "");
  LLVMSetVolatile(ir_own(pass, caller), true);
  set_list(pass, caller);
}

/* Gives the slot its offset, and returns where it ends. */
static uint64_t lay_out_slot(struct pass *pass, LLVMValueRef slot, uint64_t *offset) {
  *offset = round_up(*offset, LLVMGetAlignment(slot));
  uint64_t size = LLVMABISizeOfType(pass->layout, LLVMGetAllocatedType(slot));
  return *offset +
         round_up(size * LLVMConstIntGetZExtValue(LLVMGetOperand(slot, 0)), pass->word_size);
}

/* Returns the offset at which live values go. */
static uint64_t create_record(struct frame *frame) {
  struct pass *pass = frame->pass;
  uint64_t fixed = sizeof(struct tri_frame), most = 0;
  unsigned alignment = pass->word_size;
  EACH (slot, frame->slots) {
    fixed = lay_out_slot(pass, *slot, &fixed);
    if (LLVMGetAlignment(*slot) > alignment) alignment = LLVMGetAlignment(*slot);
  }
  EACH (call, frame->calls) {
    uint64_t size = 0;
    EACH (value, call->live) size += room_for(pass, LLVMTypeOf(*value));
    if (size > most) most = size;
  }
  ir_before(pass, LLVMGetFirstInstruction(LLVMGetEntryBasicBlock(frame->function)));
  frame->record = LLVMBuildAlloca(pass->builder, LLVMArrayType2(pass->i8, fixed + most), "record");
  LLVMSetAlignment(frame->record, alignment);
  return fixed;
}

static void move_slots_into_record(struct frame *frame) {
  uint64_t offset = sizeof(struct tri_frame);
  EACH (slot, frame->slots) {
    uint64_t end = lay_out_slot(frame->pass, *slot, &offset);
    for (LLVMUseRef use = LLVMGetFirstUse(*slot); use;) {
      LLVMValueRef user = LLVMGetUser(use);
      use = LLVMGetNextUse(use);
      if (ir_starts_with(ir_callee_name(user), "llvm.lifetime."))
        LLVMInstructionEraseFromParent(user);
    }
    ir_before(frame->pass, *slot);
    LLVMReplaceAllUsesWith(*slot, place_in_record(frame, offset));
    LLVMInstructionEraseFromParent(*slot);
    offset = end;
  }
}

/* The registers saved for callers hold their references. llvm.eh.unwind.init has all of them saved,
 * so that we know where they end. */
static void describe_frame(struct frame *frame) {
  struct pass *pass = frame->pass;
  LLVMValueRef level = LLVMConstNull(pass->i32);
  ir_call(pass, "llvm.eh.unwind.init", pass->void_type, NULL, 0);
  LLVMValueRef pointer = ir_call(pass, "llvm.frameaddress.p0", pass->pointer, &level, 1);
  int64_t saved = target_is(pass, "x86_64") ? X86_SAVED_BYTES : AARCH64_SAVED_BYTES;
  store_in_record(frame, offsetof(struct tri_frame, high),
                  ir_offset(pass, pointer, ir_word(pass, -saved)));
  store_in_record(frame, offsetof(struct tri_frame, low),
                  ir_call(pass, "llvm.stacksave.p0", pass->pointer, NULL, 0));
}

static void link_around(struct frame *frame, struct call *call, uint64_t offset) {
  struct pass *pass = frame->pass;
  ir_before(pass, call->instruction);
  EACH (value, call->live) {
    store_in_record(frame, offset, *value);
    offset += room_for(pass, LLVMTypeOf(*value));
  }
  store_in_record(frame, offsetof(struct tri_frame, size),
                  ir_word(pass, offset - sizeof(struct tri_frame)));
  set_list(pass, frame->record);
  if (LLVMIsACallInst(call->instruction)) LLVMSetTailCall(call->instruction, false);
  restore_list(frame, call->instruction);
}

static void forget_calls(struct frame *frame) {
  EACH (call, frame->calls) RELEASE(call->live);
  RELEASE(frame->calls);
  RELEASE(frame->slots);
}

static void record_frame(struct pass *pass, LLVMValueRef function) {
  struct frame frame = {.pass = pass, .function = function};
  survey(&frame);
  if (!frame.is_conservative && frame.calls.count) trace_all(&frame);
  if (frame.is_conservative || !frame.calls.count) forget_calls(&frame);
  if (frame.calls.count || frame.arrivals.count) {
    uint64_t offset = create_record(&frame);
    store_in_record(
        &frame, offsetof(struct tri_frame, caller),
        thread_local_load(pass, pass->pointer, thread_local_address(pass, "tri_rt_frames"), 0));
    if (frame.calls.count) describe_frame(&frame);
    EACH (call, frame.calls) link_around(&frame, call, offset);
    EACH (arrival, frame.arrivals) restore_list(&frame, *arrival);
    move_slots_into_record(&frame);
  }
  EACH (departure, frame.departures) {
    ir_before(pass, *departure);
    set_list(pass, LLVMConstNull(pass->pointer));
  }
  forget_calls(&frame);
  RELEASE(frame.arrivals);
  RELEASE(frame.departures);
}

void record_frames(struct pass *pass) {
  if (!pass->options.precise_roots) return;
  if (!thread_local_is_supported(pass)) {
    pass_error(pass, NULL, "roots=precise supports x86-64 and AArch64 Linux, not '%s'",
               LLVMGetTarget(pass->module));
    return;
  }
  EACH_FUNCTION (function, pass) record_frame(pass, function);
}
