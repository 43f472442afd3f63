/* A value that only setjmp's second return uses may live in the jmp_buf alone, where it has no
 * barrier, or is scrambled. So each value that is live across the call gets a copy in a stack slot
 * of its own, and the function saves its callers' registers in its frame. The program goes on with
 * the originals, which is right because whatever a root points at is pinned.
 *
 * Forcing the originals out of their registers would not do: the register allocator may give a
 * spilled value's slot to another, once the path of the first return has no more use for it.
 *
 * A continuation may also copy the stack away, and back before it jumps here. The pauses between
 * did not hold what the frames point at, though their code takes that to be gray still. So if there
 * was a pause since the call, the runtime is asked to hold it all again. */
#include "finish/setjmp.h"

#include <string.h>

#include "finish/liveness.h"
#include "support/bridge.h"
#include "support/build.h"
#include "support/calls.h"
#include "support/collections.h"
#include "support/ir.h"
#include "support/options.h"
#include "support/pass.h"
#include "support/references.h"

static bool may_be_reference(struct pass *pass, LLVMValueRef value) {
  LLVMTypeRef type = LLVMTypeOf(value);
  return has_room_for_reference(pass, type) && !is_scalable_type(type) &&
         !(ir_is_pointer(value) && points_at_root(value));
}

static LLVMValueRef keep_in_frame(struct pass *pass, LLVMValueRef value) {
  LLVMValueRef slot = ir_stack_slot(pass, LLVMTypeOf(value));
  LLVMSetVolatile(ir_own(pass, LLVMBuildStore(pass->builder, value, slot)), true);
  return slot;
}

static LLVMValueRef load_count(struct pass *pass, LLVMValueRef address) {
  LLVMValueRef count = ir_own(pass, LLVMBuildLoad2(pass->builder, pass->i64, address, ""));
  LLVMSetVolatile(count, true);
  return count;
}

static void hold_stack_after_pauses(struct pass *pass, LLVMValueRef call) {
  LLVMValueRef slot =
      keep_in_frame(pass, load_count(pass, ir_fixed_address(pass, TRI_PAUSE_COUNT)));
  LLVMValueRef next = bridge_after(call);
  ir_after(pass, call);
  LLVMValueRef now = load_count(pass, ir_fixed_address(pass, TRI_PAUSE_COUNT));
  ir_if(pass, LLVMBuildICmp(pass->builder, LLVMIntNE, now, load_count(pass, slot), ""), next, true);
  LLVMSetVolatile(ir_own(pass, LLVMBuildStore(pass->builder, now, slot)), true);
  ir_own(pass, ir_call(pass, "tri_rt_hold_stack", pass->void_type, NULL, 0));
}

static void guard_call(struct pass *pass, const struct call *call) {
  ir_before(pass, call->instruction);
  ir_call(pass, "llvm.eh.unwind.init", pass->void_type, NULL, 0);
  EACH (value, call->live) keep_in_frame(pass, *value);
  if (!pass->options.foreign && pass->options.barrier != TRI_BARRIER_NONE)
    hold_stack_after_pauses(pass, call->instruction);
}

/* The parent of a vfork runs nothing between the two returns, and a musttail call has no frame. */
static bool needs_guard(LLVMValueRef call) {
  if (LLVMIsACallInst(call) && LLVMGetTailCallKind(call) == LLVMTailCallKindMustTail) return false;
  return returns_twice(call) && strcmp(ir_callee_name(call), "vfork") != 0;
}

static void guard_function(struct pass *pass, LLVMValueRef function) {
  LLVMBasicBlockRef *blocks = allocate_zeroed(LLVMCountBasicBlocks(function), sizeof *blocks);
  size_t count = flow_order(function, blocks);
  ARRAY(struct call) calls = {0};
  for (size_t i = 0; i < count; i++)
    EACH_INSTRUCTION (instruction, blocks[i])
      if (needs_guard(instruction)) PUSH(calls, (struct call){.instruction = instruction});
  find_live_values(pass, calls.items, calls.count, may_be_reference);
  EACH (call, calls) {
    guard_call(pass, call);
    RELEASE(call->live);
  }
  RELEASE(calls);
  free((void *)blocks);
}

void guard_setjmps(struct pass *pass) {
  /* Such a collector has stack maps, and may move what a copy points at. */
  if (pass->options.typed && pass->options.contract.safepoints == SAFEPOINTS_CALLS) return;
  EACH_FUNCTION (function, pass) guard_function(pass, function);
}
