/* Lists every write whose type could carry a reference, or a piece of one, into memory. */
#include "analysis/find.h"

#include <string.h>

#include "analysis/plan.h"
#include "support/bridge.h"
#include "support/calls.h"
#include "support/collections.h"
#include "support/ir.h"
#include "support/options.h"
#include "support/pass.h"
#include "support/references.h"

static void add(struct plan *plan, struct write write) {
  LLVMValueRef address = write_address(&write);
  write.anchor = bridge_strip_offset(address, &write.offset);
  /* A mark that goes a whole window lower covers nothing above its anchor. */
  bool straddles = depth_of_low_mark(plan->pass) > 1 && write.offset < 0 &&
                   write.offset + (int64_t)write.size > 0;
  if (write.size && (straddles || !fits_window(plan, write.offset, write.size)) &&
      plan->contract->window) {
    write.anchor = address;
    write.offset = 0;
  }
  if (!write.alignment) write.alignment = 1;
  PUSH(plan->writes, write);
}

static void add_call(struct plan *plan, LLVMValueRef call, enum write_kind kind, unsigned address,
                     unsigned value, uint64_t size) {
  LLVMAttributeRef alignment = ir_call_attribute(call, address + 1, "align");
  add(plan, (struct write){call, kind, address, value, size,
                           .alignment = alignment ? LLVMGetEnumAttributeValue(alignment) : 1});
}

static void add_access(struct plan *plan, LLVMValueRef access, enum write_kind kind,
                       unsigned address, unsigned value) {
  struct pass *pass = plan->pass;
  LLVMTypeRef type = LLVMTypeOf(LLVMGetOperand(access, value));
  uint64_t size = 0;
  if (lane_bits(pass, type) < 8) return;
  if (is_scalable_type(type))
    kind = LLVMGetTypeKind(type) == LLVMScalableVectorTypeKind ? WRITE_LANES : WRITE_UNKNOWN;
  else if (!(size = LLVMStoreSizeOfType(pass->layout, type)))
    return;
  add(plan,
      (struct write){access, kind, address, value, size, .alignment = LLVMGetAlignment(access)});
}

static void add_bulk(struct plan *plan, LLVMValueRef call, enum write_kind kind) {
  int64_t size = 0;
  if (ir_constant(LLVMGetOperand(call, 2), &size) && !size) return;
  add_call(plan, call, kind, 0, 1, size > 0 ? (uint64_t)size : 0);
}

static bool starts_with_any(const char *name, const char *const *prefixes) {
  while (*prefixes && !ir_starts_with(name, *prefixes)) prefixes++;
  return *prefixes;
}

static bool is_pointer_lane(LLVMValueRef value) {
  return LLVMGetTypeKind(lane_type(LLVMTypeOf(value))) == LLVMPointerTypeKind;
}

/* st2, st3, st4 and st1xN store all their vectors, in a row, at their last argument. */
static void add_neon_store(struct plan *plan, LLVMValueRef call) {
  unsigned vectors = LLVMGetNumArgOperands(call) - 1;
  uint64_t each = LLVMStoreSizeOfType(plan->pass->layout, LLVMTypeOf(LLVMGetOperand(call, 0)));
  add_call(plan, call, WRITE_FOREIGN, vectors, NO_OPERAND, vectors * each);
}

/* These write some of a vector's bytes, in a row. A mark before them reads none of the rest. */
static bool add_partial_store(struct plan *plan, LLVMValueRef call, const char *name) {
  bool compresses = ir_starts_with(name, "masked.compressstore.");
  bool truncates = ir_starts_with(name, "x86.avx512.mask.pmov") && strstr(name, ".mem.");
  if ((!compresses && !truncates) || !marks_before(plan) || plan->barrier.counts) return false;
  uint64_t size = fixed_size(plan->pass, LLVMTypeOf(LLVMGetOperand(call, compresses ? 0 : 1)));
  if (!fits_window(plan, 0, size)) return false;
  add_call(plan, call, WRITE_FOREIGN, compresses ? 1 : 0, NO_OPERAND, size);
  return true;
}

static void add_unknown(struct plan *plan, LLVMValueRef call, const char *name) {
  bool has_pointer = false;
  for (unsigned i = 0; i < LLVMGetNumArgOperands(call); i++) {
    if (!is_pointer_lane(LLVMGetOperand(call, i))) continue;
    has_pointer = true;
    if (bridge_may_write_argument(call, i)) add_call(plan, call, WRITE_UNKNOWN, i, NO_OPERAND, 0);
  }
  if (!has_pointer && strstr(name, "scatter") && !is_opted_out(plan->pass, call))
    pass_error(plan->pass, call,
               "llvm.%s writes to addresses that are integers, so cannot be given a barrier; opt "
               "it out and report the write by hand",
               name);
}

static void find_in_intrinsic(struct plan *plan, LLVMValueRef call, const char *name) {
  // clang-format off
  static const char *const harmless[] = {
      "lifetime.", "invariant.", "va_", "stack", "prefetch", "launder.", "strip.", "threadlocal.",
      "eh.", "gcroot", "gcread", "gcwrite", "experimental.gc.", "experimental.stackmap", "experimental.patchpoint",
      "experimental.deoptimize", "experimental.guard", "instrprof.", "var.annotation",
      "ptr.annotation", "clear_cache", "init.trampoline", "localescape", "fake.use", "xray.",
      "x86.sse2.clflush", "x86.clflushopt", "x86.clwb", "x86.sse.stmxcsr", "x86.sse.ldmxcsr",
      "aarch64.prefetch", "aarch64.ld", "arm.ld", NULL};
  static const char *const copies[] = {"memcpy.", "memmove.", NULL};
  static const char *const lanes[] = {"masked.store.", "masked.scatter.", "vp.store.", "vp.scatter.", NULL};
  static const char *const signed_masks[] = {"x86.avx.maskstore.", "x86.avx2.maskstore.", NULL};
  static const char *const neon[] = {
      "aarch64.neon.st1x", "aarch64.neon.st2.", "aarch64.neon.st3.", "aarch64.neon.st4.", NULL};
  // clang-format on
  if (starts_with_any(name, harmless)) return;
  if (starts_with_any(name, copies))
    add_bulk(plan, call, WRITE_COPY);
  else if (ir_starts_with(name, "memset."))
    add_bulk(plan, call, WRITE_FILL);
  else if (starts_with_any(name, lanes))
    add_call(plan, call, WRITE_LANES, 1, 0, 0);
  else if (starts_with_any(name, signed_masks))
    add_call(plan, call, WRITE_LANES, 0, 2, 0);
  else if (starts_with_any(name, neon))
    add_neon_store(plan, call);
  else if (!strcmp(name, "x86.sse2.maskmov.dqu"))
    add_call(plan, call, WRITE_LANES, 2, 0, 0);
  else if (is_indexed_scatter(call))
    add_call(plan, call, WRITE_LANES, 0, 3, 0);
  else if (!add_partial_store(plan, call, name))
    add_unknown(plan, call, name);
}

/* An argument whose attribute names the type that is written through it. */
static void add_typed_argument(struct plan *plan, LLVMValueRef call, unsigned index,
                               const char *attribute_name) {
  LLVMAttributeRef attribute = ir_call_attribute(call, index + 1, attribute_name);
  if (!attribute) return;
  LLVMTypeRef type = LLVMGetTypeAttributeValue(attribute);
  uint64_t size = fixed_size(plan->pass, type);
  bool is_open_array = LLVMGetTypeKind(type) == LLVMArrayTypeKind && !LLVMGetArrayLength2(type);
  if (size || is_scalable_type(type) || is_open_array)
    add_call(plan, call, size ? WRITE_FOREIGN : WRITE_UNKNOWN, index, NO_OPERAND, size);
}

static void find_in_atomic_call(struct plan *plan, LLVMValueRef call) {
  struct atomic_call atomic = atomic_call(call);
  bool loads = atomic.operation == ATOMIC_LOAD, compares = atomic.operation == ATOMIC_COMPARE;
  for (unsigned i = atomic.object; atomic.size > 0 && i < LLVMGetNumArgOperands(call); i++) {
    bool gets_old_value =
        (i == atomic.object + 1 && (compares || (loads && atomic.is_generic))) ||
        (i == atomic.object + 2 && atomic.operation == ATOMIC_EXCHANGE && atomic.is_generic);
    if (((i == atomic.object && !loads) || gets_old_value) &&
        ir_is_pointer(LLVMGetOperand(call, i)))
      add_call(plan, call, WRITE_FOREIGN, i, NO_OPERAND, (uint64_t)atomic.size);
  }
}

/* libtricolor has wrappers for these; another collector's copies get barriers in place. */
static void find_in_libc_call(struct plan *plan, LLVMValueRef call, const char *name) {
  static const char *const copies[] = {"memcpy",       "memmove",       "mempcpy",
                                       "__memcpy_chk", "__memmove_chk", "__mempcpy_chk"};
  if (LLVMGetNumArgOperands(call) < 2 || !ir_is_pointer(LLVMGetOperand(call, 0))) return;
  /* LLVM makes intrinsics of these, unless told not to. Their arguments are in other places. */
  if (!strcmp(name, "bcopy") && ir_is_pointer(LLVMGetOperand(call, 1)))
    add_call(plan, call, WRITE_UNKNOWN, 1, NO_OPERAND, 0);
  if (plan->barrier.shades_old && (!strcmp(name, "bzero") || !strcmp(name, "explicit_bzero")))
    add_call(plan, call, WRITE_UNKNOWN, 0, NO_OPERAND, 0);
  if (LLVMGetNumArgOperands(call) < 3) return;
  for (size_t i = 0; i < sizeof copies / sizeof *copies; i++)
    if (!strcmp(name, copies[i])) add_bulk(plan, call, WRITE_COPY);
  if (!strcmp(name, "memset") || !strcmp(name, "__memset_chk")) add_bulk(plan, call, WRITE_FILL);
}

static void find_in_call(struct plan *plan, LLVMValueRef call) {
  const char *name = ir_callee_name(call);
  if (returns_twice(call)) {
    map_set(&plan->setjmps, LLVMGetInstructionParent(call), (size_t)call);
    map_set(&plan->setjmps, ir_function_of(call), (size_t)call);
  }
  if (LLVMIsAInlineAsm(LLVMGetCalledValue(call))) {
    for (unsigned i = 0; i < memory_outputs(call); i++)
      add_typed_argument(plan, call, i, "elementtype");
  } else if (ir_starts_with(name, "llvm.")) {
    find_in_intrinsic(plan, call, name + strlen("llvm."));
  } else if (atomic_call(call).operation) {
    find_in_atomic_call(plan, call);
  } else if (LLVMGetNumArgOperands(call)) {
    if (plan->pass->options.foreign) find_in_libc_call(plan, call, name);
    /* The callee may be built without the pass. A musttail call leaves this to its own caller. */
    bool is_forwarded =
        LLVMIsACallInst(call) && LLVMGetTailCallKind(call) == LLVMTailCallKindMustTail;
    if (ir_call_attribute(call, 1, "sret") && !known_callee(call) && !is_forwarded)
      add_typed_argument(plan, call, 0, "sret");
  }
}

static void find_in_instruction(struct plan *plan, LLVMValueRef instruction) {
  switch (LLVMGetInstructionOpcode(instruction)) {
  case LLVMStore:
    if (!is_own(plan->pass, instruction)) add_access(plan, instruction, WRITE_STORE, 1, 0);
    break;
  case LLVMAtomicCmpXchg: add_access(plan, instruction, WRITE_EXCHANGE, 0, 2); break;
  case LLVMAtomicRMW:
    if (!is_own(plan->pass, instruction))
      add_access(plan, instruction,
                 LLVMGetAtomicRMWBinOp(instruction) == LLVMAtomicRMWBinOpXchg ? WRITE_EXCHANGE
                                                                              : WRITE_UPDATE,
                 0, 1);
    break;
  case LLVMCall:
  case LLVMInvoke:
  case LLVMCallBr: find_in_call(plan, instruction); break;
  default: break;
  }
}

void find_writes(struct plan *plan) {
  struct pass *pass = plan->pass;
  if (pass->options.barrier == TRI_BARRIER_NONE) return;
  if (pass->options.typed &&
      LLVMPointerSizeForAS(pass->layout, pass->options.address_space) != pass->word_size)
    pass_error(pass, NULL, "a pointer in address space %u is not one word wide",
               pass->options.address_space);
  EACH_FUNCTION (function, pass) {
    if (!wants_barriers(function)) continue;
    if (ir_has_attribute(function, "presplitcoroutine"))
      pass_error(pass, function, "a coroutine must be split before it is given barriers");
    EACH_BLOCK (block, function) {
      LLVMValueRef last = LLVMGetBasicBlockTerminator(block);
      if (LLVMIsACatchSwitchInst(last) || LLVMIsACleanupReturnInst(last))
        pass_error(pass, last, "exception handling by funclets is not supported");
      EACH_INSTRUCTION (instruction, block) find_in_instruction(plan, instruction);
    }
  }
}
