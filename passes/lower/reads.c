/* Emits the read barrier:
 *
 *     value = *slot;
 *     if (relocating)                                   // the rest is cold
 *       if (from_space[(uint32_t)value >> 15]) value = tri_rt_heal(slot, value);
 *
 * A pause may land anywhere in it. One that starts a relocation before the load has set the flag by
 * the time of the test. One that starts it after the load finds the value in a register, and pins
 * it. And none clears the flag or the table while a register holds an old address. All this needs
 * the test to follow the load, so both are volatile. */
#include "lower/reads.h"

#include <string.h>

#include "analysis/read_plan.h"
#include "lower/sites.h"
#include "support/bridge.h"
#include "support/build.h"
#include "support/collections.h"
#include "support/ir.h"
#include "support/options.h"
#include "support/pass.h"
#include "support/references.h"

/* Beyond this, a vector is forwarded by a loop, and a copy by the runtime. */
enum { MOST_INLINE_WORDS = 8 };

static LLVMValueRef merge(struct pass *pass, LLVMValueRef one, LLVMBasicBlockRef from_one,
                          LLVMValueRef other, LLVMBasicBlockRef from_other) {
  LLVMValueRef phi = LLVMBuildPhi(pass->builder, LLVMTypeOf(one), "");
  LLVMAddIncoming(phi, (LLVMValueRef[]){one, other}, (LLVMBasicBlockRef[]){from_one, from_other},
                  2);
  return phi;
}

static void resume_before(struct pass *pass, LLVMValueRef instruction) {
  LLVMMetadataRef location = LLVMGetCurrentDebugLocation2(pass->builder);
  LLVMPositionBuilderBeforeInstrAndDbgRecords(pass->builder, instruction);
  LLVMSetCurrentDebugLocation2(pass->builder, location);
}

/* The cold code is always built just before the end of a block. */
static LLVMValueRef end_of_block(struct pass *pass) {
  return LLVMGetBasicBlockTerminator(LLVMGetInsertBlock(pass->builder));
}

/* ---- Forwarding a value of any type */

static LLVMValueRef forward_word(struct pass *pass, LLVMValueRef slot, LLVMValueRef offset,
                                 LLVMValueRef word) {
  LLVMBuilderRef builder = pass->builder;
  LLVMValueRef end = end_of_block(pass);
  LLVMValueRef block = LLVMBuildIntCast2(builder, word, pass->i32, false, "");
  block = LLVMBuildLShr(builder, block, LLVMConstInt(pass->i32, TRI_BLOCK_SHIFT, false), "");
  LLVMValueRef table = ir_fixed_address(pass, TRI_FROM_SPACE_TABLE);
  LLVMValueRef may_be_old = ir_test_byte(pass, ir_offset(pass, table, ir_to_word(pass, block)));
  LLVMBasicBlockRef head = LLVMGetInsertBlock(builder);
  ir_if(pass, may_be_old, end, true);
  LLVMValueRef arguments[] = {ir_offset(pass, ir_to_pointer(pass, slot), offset), word};
  LLVMValueRef healed = ir_call_cold(pass, "tri_rt_heal", pass->word, arguments, 2);
  resume_before(pass, end);
  return ir_own_copy(pass, merge(pass, word, head, healed, LLVMGetInstructionParent(healed)));
}

static LLVMValueRef forward_words(struct pass *pass, LLVMValueRef slot, LLVMValueRef value,
                                  unsigned count) {
  LLVMValueRef words =
      ir_reinterpret(pass, value, count > 1 ? LLVMVectorType(pass->word, count) : pass->word);
  if (count == 1) words = forward_word(pass, slot, ir_word(pass, 0), words);
  for (unsigned i = 0; count > 1 && i < count; i++) {
    LLVMValueRef word = LLVMBuildExtractElement(pass->builder, words, ir_word(pass, i), "");
    word = forward_word(pass, slot, ir_word(pass, (uint64_t)i * pass->word_size), word);
    words = LLVMBuildInsertElement(pass->builder, words, word, ir_word(pass, i), "");
  }
  return ir_reinterpret(pass, words, LLVMTypeOf(value));
}

static LLVMValueRef size_of_value(struct pass *pass, LLVMTypeRef type) {
  if (!is_scalable_type(type)) return ir_word(pass, LLVMStoreSizeOfType(pass->layout, type));
  LLVMValueRef scale = ir_call(pass, pass->word_size == 8 ? "llvm.vscale.i64" : "llvm.vscale.i32",
                               pass->word, NULL, 0);
  return LLVMBuildMul(pass->builder, scale,
                      ir_word(pass, lane_size(pass, type) * LLVMGetVectorSize(type)), "");
}

/* For the rest: spills the value, and loops over the words that came from aligned slots. `slots` is
 * the address of the first byte or, for a gather, a vector of addresses. */
static LLVMValueRef forward_in_memory(struct pass *pass, LLVMValueRef slots, LLVMValueRef value) {
  LLVMBuilderRef builder = pass->builder;
  LLVMValueRef end = end_of_block(pass), word_size = ir_word(pass, pass->word_size), index = NULL;
  LLVMValueRef copy = ir_stack_slot(pass, LLVMTypeOf(value)), first = ir_word(pass, 0);
  ir_own_copy(pass, LLVMBuildStore(builder, value, copy));
  if (ir_is_pointer(slots))
    first =
        LLVMBuildURem(builder, LLVMBuildNeg(builder, ir_to_word(pass, slots), ""), word_size, "");
  LLVMValueRef count = LLVMBuildSub(builder, size_of_value(pass, LLVMTypeOf(value)), first, "");
  count = LLVMBuildUDiv(builder, count, word_size, "");
  ir_if(pass, LLVMBuildIsNotNull(builder, count, ""), end, false);
  bridge_split_before(bridge_repeat(count, end_of_block(pass), &index));
  resume_before(pass, LLVMGetBasicBlockTerminator(LLVMGetInstructionParent(index)));

  LLVMValueRef offset =
      LLVMBuildAdd(builder, first, LLVMBuildMul(builder, index, word_size, ""), "");
  LLVMValueRef place = ir_offset(pass, copy, offset);
  LLVMValueRef word = ir_own_copy(pass, LLVMBuildLoad2(builder, pass->word, place, ""));
  LLVMSetAlignment(word, 1);
  word = ir_is_pointer(slots)
             ? forward_word(pass, slots, offset, word)
             : forward_word(pass, LLVMBuildExtractElement(builder, slots, index, ""), first, word);
  LLVMSetAlignment(ir_own_copy(pass, LLVMBuildStore(builder, word, place)), 1);
  resume_before(pass, end);
  return ir_own_copy(pass, LLVMBuildLoad2(builder, LLVMTypeOf(value), copy, ""));
}

static LLVMValueRef forward(struct pass *pass, LLVMValueRef slot, LLVMValueRef value,
                            unsigned alignment) {
  LLVMTypeRef type = LLVMTypeOf(value);
  LLVMTypeKind kind = LLVMGetTypeKind(type);
  if (kind == LLVMStructTypeKind || kind == LLVMArrayTypeKind || is_scalable_type(type) ||
      !ir_is_pointer(slot))
    return forward_in_memory(pass, slot, value);
  uint64_t bits = LLVMSizeOfTypeInBits(pass->layout, type), count = bits / 8 / pass->word_size;
  if (bits != count * 8 * pass->word_size || count > MOST_INLINE_WORDS ||
      (count > 1 && alignment < pass->word_size))
    return forward_in_memory(pass, slot, value);
  return forward_words(pass, slot, value, (unsigned)count);
}

/* ---- Reads */

static LLVMValueRef forward_read(struct pass *pass, LLVMValueRef read, LLVMValueRef value) {
  LLVMValueRef slot = LLVMGetOperand(read, 0);
  if (!is_masked_read(read)) return forward(pass, slot, value, LLVMGetAlignment(read));
  LLVMValueRef mask = LLVMGetOperand(read, LLVMGetNumArgOperands(read) - 2);
  LLVMValueRef loaded =
      LLVMBuildSelect(pass->builder, mask, value, LLVMConstNull(LLVMTypeOf(value)), "");
  slot = LLVMBuildFreeze(pass->builder, slot, "");
  return LLVMBuildSelect(pass->builder, mask, forward(pass, slot, loaded, 1), value, "");
}

static void order_before_flag(struct pass *pass, LLVMValueRef read) {
  if (!is_masked_read(read)) {
    LLVMSetVolatile(read, true);
    return;
  }
  ir_after(pass, read);
  LLVMBuildFence(pass->builder, LLVMAtomicOrderingAcquire, true, "");
}

/* Leaves the builder in the cold block, and returns the block that tests the flag. */
static LLVMBasicBlockRef test_flag(struct pass *pass, LLVMValueRef read, LLVMValueRef before) {
  ir_before(pass, read);
  resume_before(pass, before);
  site_count(pass, read, ACCESS_READ);
  LLVMBasicBlockRef head = LLVMGetInsertBlock(pass->builder);
  ir_if(pass, ir_test_byte(pass, ir_fixed_address(pass, TRI_RELOCATING_FLAG)), before, true);
  return head;
}

typedef ARRAY(LLVMValueRef) users;

static users users_after_barrier(const struct read_plan *plan, LLVMValueRef read) {
  users result = {0};
  EACH_USE (use, read)
    if (!map_get(&plan->early_tests, LLVMGetUser(use))) PUSH(result, LLVMGetUser(use));
  return result;
}

static void redirect_users(users *list, LLVMValueRef from, LLVMValueRef to) {
  EACH (user, *list)
    for (int i = 0; i < LLVMGetNumOperands(*user); i++)
      if (LLVMGetOperand(*user, i) == from) LLVMSetOperand(*user, i, to);
  RELEASE(*list);
}

static void lower_group(struct pass *pass, const struct read_plan *plan,
                        const struct read_group *group) {
  users lists[MOST_MERGED_READS];
  LLVMValueRef forwarded[MOST_MERGED_READS];
  for (unsigned i = 0; i < group->count; i++) {
    lists[i] = users_after_barrier(plan, group->reads[i]);
    order_before_flag(pass, group->reads[i]);
  }
  LLVMBasicBlockRef head = test_flag(pass, group->reads[group->count - 1], group->before);
  for (unsigned i = 0; i < group->count; i++)
    forwarded[i] = forward_read(pass, group->reads[i], group->reads[i]);
  LLVMBasicBlockRef cold = LLVMGetInsertBlock(pass->builder);
  resume_before(pass, group->before);
  for (unsigned i = 0; i < group->count; i++)
    redirect_users(&lists[i], group->reads[i],
                   merge(pass, group->reads[i], head, forwarded[i], cold));
}

/* A compare-and-swap that met the old address of what it expected has now healed the slot, and runs
 * again. Healing the slot beforehand would not do: a relocation may start between the two. */
static void lower_swap(struct pass *pass, const struct read_plan *plan, LLVMValueRef swap,
                       LLVMValueRef before) {
  LLVMBuilderRef builder = pass->builder;
  users list = users_after_barrier(plan, swap);
  order_before_flag(pass, swap);
  bridge_split_before(swap);
  LLVMBasicBlockRef head = test_flag(pass, swap, before);
  LLVMValueRef found = LLVMBuildExtractValue(builder, swap, 0, "");
  LLVMValueRef forwarded = forward_read(pass, swap, found);
  LLVMValueRef result = LLVMBuildInsertValue(builder, swap, forwarded, 0, "");
  LLVMValueRef was_old = LLVMBuildICmp(builder, LLVMIntNE, forwarded, found, "");
  LLVMValueRef matches = LLVMBuildICmp(builder, LLVMIntEQ, forwarded, LLVMGetOperand(swap, 1), "");
  LLVMValueRef jump = end_of_block(pass);
  LLVMBasicBlockRef cold = LLVMGetInsertBlock(builder);
  LLVMBuildCondBr(builder, LLVMBuildAnd(builder, was_old, matches, ""), head,
                  LLVMGetInstructionParent(before));
  LLVMInstructionEraseFromParent(jump);
  resume_before(pass, before);
  redirect_users(&list, swap, merge(pass, swap, head, result, cold));
}

static void check_healed(struct pass *pass, LLVMValueRef read) {
  LLVMTypeRef type = LLVMTypeOf(read);
  LLVMTypeKind kind = LLVMGetTypeKind(type);
  if (kind != LLVMPointerTypeKind && type != pass->word && kind != LLVMDoubleTypeKind) return;
  /* A root may hold any integer, even one that used to be an address. */
  LLVMValueRef slot = LLVMGetOperand(read, 0);
  if (points_at_root(slot) && !is_reference_type(pass, type)) return;
  ir_after(pass, read);
  site_check(pass, read, TRI_CLAIM_HEALED, slot, read);
}

/* ---- Copies. A value must be forwarded on its way, because its destination may be a stack or a
 * union, where nothing would heal it. */

static unsigned alignment_of_argument(LLVMValueRef call, unsigned index) {
  LLVMAttributeRef aligned = ir_call_attribute(call, index + 1, "align");
  return aligned ? (unsigned)LLVMGetEnumAttributeValue(aligned) : 1;
}

static void copy_argument_first(struct pass *pass, LLVMValueRef call, unsigned index) {
  LLVMAttributeRef by_value = ir_call_attribute(call, index + 1, "byval");
  LLVMValueRef source = LLVMGetOperand(call, index);
  if (!by_value || points_at_root(source)) return;
  LLVMTypeRef type = LLVMGetTypeAttributeValue(by_value);
  unsigned alignment = alignment_of_argument(call, index);
  ir_before(pass, call);
  LLVMValueRef copy = ir_stack_slot(pass, type);
  if (LLVMGetAlignment(copy) < alignment) LLVMSetAlignment(copy, alignment);
  /* Clang claims a word's alignment for any such argument, even a struct of chars. */
  LLVMBuildMemCpy(pass->builder, copy, LLVMGetAlignment(copy), source,
                  LLVMABIAlignmentOfType(pass->layout, type),
                  ir_word(pass, LLVMABISizeOfType(pass->layout, type)));
  LLVMSetOperand(call, index, LLVMBuildPointerCast(pass->builder, copy, LLVMTypeOf(source), ""));
  if (LLVMIsACallInst(call) && LLVMGetTailCallKind(call) == LLVMTailCallKindTail)
    LLVMSetTailCall(call, false);
}

/* The write barrier is already in place, so the store is the pass's own. */
static void copy_through_registers(struct pass *pass, LLVMValueRef copy, unsigned words) {
  LLVMTypeRef type = words > 1 ? LLVMVectorType(pass->word, words) : pass->word;
  LLVMValueRef load = LLVMBuildLoad2(pass->builder, type, LLVMGetOperand(copy, 1), "");
  LLVMSetAlignment(load, alignment_of_argument(copy, 1));
  LLVMValueRef store =
      ir_own_copy(pass, LLVMBuildStore(pass->builder, load, LLVMGetOperand(copy, 0)));
  LLVMSetAlignment(store, alignment_of_argument(copy, 0));
  LLVMSetVolatile(store, !LLVMIsNull(LLVMGetOperand(copy, 3)));
}

static bool is_copy(struct pass *pass, LLVMValueRef call) {
  const char *name = ir_callee_name(call);
  return (ir_starts_with(name, "llvm.memcpy.") || ir_starts_with(name, "llvm.memmove.")) &&
         !LLVMGetMetadata(call, pass->no_barrier_kind);
}

static void expose_copy(struct pass *pass, LLVMValueRef copy) {
  int64_t size = -1;
  ir_constant(LLVMGetOperand(copy, 2), &size);
  if ((uint64_t)size < pass->word_size || !copy_needs_barrier(pass, copy)) return;
  ir_before(pass, copy);
  if (size % pass->word_size == 0 && (uint64_t)size / pass->word_size <= MOST_INLINE_WORDS) {
    copy_through_registers(pass, copy, (unsigned)(size / pass->word_size));
  } else {
    pass_remark(pass, copy, ACCESS_READ, OUTCOME_KEPT, "may-be-stale",
                "the runtime makes this copy, and forwards the references in it");
    site_count(pass, copy, ACCESS_READ);
    LLVMValueRef arguments[] = {ir_to_pointer(pass, LLVMGetOperand(copy, 0)),
                                ir_to_pointer(pass, LLVMGetOperand(copy, 1)),
                                ir_to_word(pass, LLVMGetOperand(copy, 2))};
    ir_call(pass, "tri_wrap_memmove", pass->pointer, arguments, 3);
  }
  LLVMInstructionEraseFromParent(copy);
}

static void expose_copies(struct pass *pass, LLVMValueRef function) {
  ARRAY(LLVMValueRef) copies = {0};
  EACH_BLOCK (block, function) {
    EACH_INSTRUCTION (call, block)
      for (unsigned i = 0; ir_is_call(call) && i < LLVMGetNumArgOperands(call); i++)
        copy_argument_first(pass, call, i);
    EACH_INSTRUCTION (call, block)
      if (is_copy(pass, call)) PUSH(copies, call);
  }
  EACH (copy, copies) expose_copy(pass, *copy);
  RELEASE(copies);
}

void insert_read_barriers(struct pass *pass) {
  if (!pass->options.moving) return;
  EACH_FUNCTION (function, pass) {
    struct read_plan plan = {0};
    expose_copies(pass, function);
    plan_reads(pass, function, &plan);
    /* Last first, so that each split moves only the instructions up to the next. */
    for (size_t i = plan.groups.count; i--;) {
      const struct read_group *group = &plan.groups.items[i];
      if (LLVMIsAAtomicCmpXchgInst(group->reads[0]))
        lower_swap(pass, &plan, group->reads[0], group->before);
      else
        lower_group(pass, &plan, group);
    }
    if (pass->options.check)
      EACH (read, plan.healed) check_healed(pass, *read);
    RELEASE(plan.groups);
    RELEASE(plan.healed);
    map_release(&plan.early_tests);
  }
}
