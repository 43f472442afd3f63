/* Turns the writes that no inline barrier can cover into calls, or into loops of plain stores. */
#include "lower/rewrite.h"

#include <string.h>

#include "analysis/plan.h"
#include "lower/emit.h"
#include "support/bridge.h"
#include "support/build.h"
#include "support/ir.h"
#include "support/pass.h"
#include "support/references.h"

static void expand_calls(struct pass *pass, const char *name, bool writes) {
  LLVMValueRef intrinsic = LLVMGetNamedFunction(pass->module, name);
  for (LLVMUseRef use; intrinsic && (use = LLVMGetFirstUse(intrinsic));) {
    LLVMValueRef call = LLVMGetUser(use);
    ir_before(pass, call);
    LLVMValueRef access =
        writes ? LLVMBuildStore(pass->builder, LLVMGetOperand(call, 0), LLVMGetOperand(call, 2))
               : LLVMBuildLoad2(pass->builder, LLVMTypeOf(call), LLVMGetOperand(call, 1), "");
    LLVMSetMetadata(access, pass->no_barrier_kind, LLVMGetMetadata(call, pass->no_barrier_kind));
    if (!writes) LLVMReplaceAllUsesWith(call, access);
    LLVMInstructionEraseFromParent(call);
  }
}

void expand_gc_intrinsics(struct pass *pass) {
  expand_calls(pass, "llvm.gcwrite", true);
  expand_calls(pass, "llvm.gcread", false);
}

/* A pointer that went through `void *` has lost its alignment, but an access nearby may show it. */
static bool is_word_aligned(struct pass *pass, LLVMValueRef call, unsigned index) {
  enum { REACH = 16 };
  LLVMAttributeRef known = ir_call_attribute(call, index + 1, "align");
  if (known && LLVMGetEnumAttributeValue(known) >= pass->word_size) return true;
  int64_t offset = 0;
  LLVMValueRef base = bridge_strip_offset(LLVMGetOperand(call, index), &offset), at = call;
  for (int i = 0; i < REACH && (at = LLVMGetPreviousInstruction(at)); i++) {
    int64_t other = 0;
    if ((LLVMIsALoadInst(at) || LLVMIsAStoreInst(at)) && LLVMGetAlignment(at) >= pass->word_size &&
        bridge_strip_offset(LLVMGetOperand(at, LLVMIsAStoreInst(at) ? 1 : 0), &other) == base &&
        (offset - other) % (int64_t)pass->word_size == 0)
      return true;
  }
  return false;
}

static bool moves_whole_words(struct pass *pass, LLVMValueRef call) {
  return is_word_aligned(pass, call, 0) && is_word_aligned(pass, call, 1) &&
         bridge_is_multiple(pass->module, LLVMGetOperand(call, 2), pass->word_size);
}

void rewrite_as_call(struct plan *plan, const struct write *write) {
  struct pass *pass = plan->pass;
  const char *name = "tri_wrap_memcpy";
  LLVMValueRef arguments[] = {NULL, write_value(write), ir_word(pass, write->size)};
  ir_before(pass, write->instruction);
  if (!write->size) arguments[2] = ir_to_word(pass, LLVMGetOperand(write->instruction, 2));
  if (write->kind == WRITE_FILL) {
    name = "tri_wrap_memset";
    arguments[1] = LLVMBuildZExt(pass->builder, arguments[1], pass->i32, "");
  } else if (write->kind == WRITE_COPY) {
    if (strstr(ir_callee_name(write->instruction), "memmove"))
      name = moves_whole_words(pass, write->instruction) ? "tri_rt_move_words" : "tri_wrap_memmove";
    arguments[1] = ir_to_pointer(pass, arguments[1]);
  } else {
    arguments[1] = ir_stack_slot(pass, LLVMTypeOf(write_value(write)));
    ir_own_copy(pass, LLVMBuildStore(pass->builder, write_value(write), arguments[1]));
  }
  arguments[0] = ir_to_pointer(pass, write_address(write));
  ir_call(pass, name, pass->pointer, arguments, 3);
  LLVMInstructionEraseFromParent(write->instruction);
}

/* A store, at the builder, that needs the same halves as `whole`. */
static struct write store_part(struct plan *plan, const struct write *whole, LLVMValueRef value,
                               LLVMValueRef address, unsigned alignment) {
  struct write part = *whole;
  part.instruction = LLVMBuildStore(plan->pass->builder, value, address);
  LLVMSetAlignment(part.instruction, alignment);
  LLVMSetMetadata(part.instruction, plan->pass->rules_kind,
                  LLVMGetMetadata(whole->instruction, plan->pass->rules_kind));
  part.kind = WRITE_STORE;
  part.address_index = 1;
  part.value_index = 0;
  part.size = fixed_size(plan->pass, LLVMTypeOf(value));
  part.alignment = alignment;
  part.anchor = address;
  part.offset = 0;
  return part;
}

static LLVMValueRef lane_count(struct pass *pass, LLVMTypeRef vector) {
  LLVMValueRef count = ir_word(pass, LLVMGetVectorSize(vector));
  if (LLVMGetTypeKind(vector) != LLVMScalableVectorTypeKind) return count;
  const char *name = pass->word_size == sizeof(uint64_t) ? "llvm.vscale.i64" : "llvm.vscale.i32";
  return LLVMBuildMul(pass->builder, ir_call(pass, name, pass->word, NULL, 0), count, "");
}

/* x86's masks are in the sign bit, as is an i1. A vp intrinsic also has a length. */
static LLVMValueRef is_active(struct pass *pass, LLVMValueRef call, LLVMValueRef lane) {
  const char *name = ir_callee_name(call);
  bool has_length = ir_starts_with(name, "llvm.vp.");
  unsigned last = LLVMGetNumArgOperands(call) - 1;
  LLVMValueRef mask =
      LLVMGetOperand(call, ir_starts_with(name, "llvm.x86.") ? 1 : last - has_length);
  LLVMValueRef bit = LLVMBuildExtractElement(pass->builder, mask, lane, "");
  LLVMValueRef active =
      LLVMBuildICmp(pass->builder, LLVMIntSLT, bit, LLVMConstNull(LLVMTypeOf(bit)), "");
  if (!has_length) return active;
  LLVMValueRef length = ir_to_word(pass, LLVMGetOperand(call, last));
  return LLVMBuildSelect(pass->builder, LLVMBuildICmp(pass->builder, LLVMIntULT, lane, length, ""),
                         active, LLVMConstNull(pass->i1), "");
}

static LLVMValueRef lane_address(struct pass *pass, const struct write *write, LLVMTypeRef type,
                                 LLVMValueRef lane) {
  LLVMBuilderRef builder = pass->builder;
  LLVMValueRef address = write_address(write), call = write->instruction;
  if (!ir_is_pointer(address)) return LLVMBuildExtractElement(builder, address, lane, "");
  if (!is_indexed_scatter(call)) return LLVMBuildGEP2(builder, type, address, &lane, 1, "");
  LLVMValueRef index = LLVMBuildExtractElement(builder, LLVMGetOperand(call, 2), lane, "");
  index = LLVMBuildIntCast2(builder, index, pass->word, true, "");
  return ir_offset(pass, address,
                   LLVMBuildMul(builder, index, ir_to_word(pass, LLVMGetOperand(call, 4)), ""));
}

/* The vector's address may lie outside the object that its active lanes fall in, so it is no
 * anchor. */
struct write rewrite_as_lanes(struct plan *plan, const struct write *write) {
  struct pass *pass = plan->pass;
  LLVMValueRef lane = NULL, vector = write_value(write);
  /* Such a scatter may have more values than indices. */
  LLVMValueRef lanes =
      is_indexed_scatter(write->instruction) ? LLVMGetOperand(write->instruction, 1) : vector;
  ir_before(pass, write->instruction);
  LLVMValueRef body = bridge_repeat(lane_count(pass, LLVMTypeOf(lanes)), write->instruction, &lane);
  emit_at(pass, body);
  if (ir_is_call(write->instruction))
    ir_if(pass, is_active(pass, write->instruction, lane), body, false);
  LLVMValueRef value = LLVMBuildExtractElement(pass->builder, vector, lane, "");
  LLVMValueRef address = lane_address(pass, write, LLVMTypeOf(value), lane);
  struct write part = store_part(plan, write, value, address, 1);
  LLVMInstructionEraseFromParent(write->instruction);
  return part;
}

/* Where a pause may land in a copy and nothing holds all of it, an overlapping copy would destroy
 * the only other copy of each value. Word by word, each value is in a register until its barrier.
 */
struct write rewrite_as_words(struct plan *plan, const struct write *write) {
  struct pass *pass = plan->pass;
  LLVMBuilderRef builder = pass->builder;
  LLVMValueRef call = write->instruction, index = NULL;
  ir_before(pass, call);
  LLVMValueRef length = LLVMGetOperand(call, 2), size = ir_to_word(pass, length);
  LLVMValueRef to = ir_to_word(pass, write_address(write)),
               from = ir_to_word(pass, write_value(write));
  LLVMValueRef bits = LLVMBuildOr(builder, to, write->kind == WRITE_COPY ? from : to, "");
  LLVMValueRef word = ir_word(pass, pass->word_size);
  LLVMValueRef is_aligned = LLVMBuildIsNull(builder, LLVMBuildURem(builder, bits, word, ""), "");
  LLVMValueRef is_whole = LLVMBuildIsNull(builder, LLVMBuildURem(builder, size, word, ""), "");
  LLVMValueRef count =
      LLVMBuildSelect(builder, LLVMBuildAnd(builder, is_aligned, is_whole, ""),
                      LLVMBuildUDiv(builder, size, word, ""), ir_word(pass, 0), "");
  LLVMValueRef by_words = LLVMBuildIsNotNull(builder, count, "");
  LLVMSetOperand(call, 2,
                 LLVMBuildSelect(builder, by_words, LLVMConstNull(LLVMTypeOf(length)), length, ""));

  emit_at(pass, bridge_repeat(count, bridge_if_then(by_words, call, false), &index));
  LLVMValueRef from_end = LLVMBuildAdd(builder, count, LLVMBuildNot(builder, index, ""), "");
  index = LLVMBuildSelect(builder, LLVMBuildICmp(builder, LLVMIntUGT, to, from, ""), from_end,
                          index, "");
  LLVMValueRef offset = LLVMBuildMul(builder, index, word, "");
  LLVMValueRef value =
      write->kind == WRITE_COPY
          ? emit_load_word(pass, ir_offset(pass, write_value(write), offset), 0)
          : LLVMBuildMul(builder, LLVMBuildAnd(builder, from, ir_word(pass, UINT8_MAX), ""),
                         ir_word(pass, UINT64_MAX / UINT8_MAX), "");
  return store_part(plan, write, value, ir_offset(pass, write_address(write), offset),
                    pass->word_size);
}
