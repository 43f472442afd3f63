/* barrier=rc: marks the card, and after a write counts each new word up and each old one down.
 *
 *     old = d->f;  d->f = s;  tri_rt_count(&d->f, old, s)
 *
 * A pause may land anywhere in it: until the call, s is in a register, and no object that a
 * register points at dies by its count. Threads may race on an atomic slot, so there the old value
 * comes from an exchange, and each value is counted down exactly once. */
#include "analysis/barrier.h"
#include "analysis/plan.h"
#include "analysis/rules.h"
#include "barriers/kinds.h"
#include "lower/cards.h"
#include "lower/emit.h"
#include "support/build.h"
#include "support/pass.h"

static void store_by_exchange(struct pass *pass, struct write *write) {
  LLVMValueRef store = write->instruction;
  LLVMAtomicOrdering order = LLVMGetOrdering(store);
  if (order == LLVMAtomicOrderingUnordered) order = LLVMAtomicOrderingMonotonic;
  LLVMValueRef exchange =
      LLVMBuildAtomicRMW(pass->builder, LLVMAtomicRMWBinOpXchg, write_address(write),
                         write_value(write), order, LLVMIsAtomicSingleThread(store));
  LLVMSetVolatile(exchange, LLVMGetVolatile(store));
  LLVMSetAlignment(exchange, write->alignment);
  LLVMSetMetadata(exchange, pass->rules_kind, LLVMGetMetadata(store, pass->rules_kind));
  LLVMInstructionEraseFromParent(store);
  write->instruction = exchange;
  write->kind = WRITE_EXCHANGE;
  write->address_index = 0;
  write->value_index = 1;
}

static void count_words(struct plan *plan, struct write *write) {
  struct pass *pass = plan->pass;
  LLVMBuilderRef builder = pass->builder;
  unsigned words = whole_words(plan, write);
  LLVMValueRef old[MOST_WORDS] = {0};
  ir_before(pass, write->instruction);
  if (write->kind == WRITE_STORE &&
      LLVMGetOrdering(write->instruction) != LLVMAtomicOrderingNotAtomic)
    store_by_exchange(pass, write);
  for (unsigned i = 0; i < words && write->kind == WRITE_STORE; i++)
    old[i] = write->deletion == RULE_PRE_NULL ? ir_word(pass, 0)
                                              : emit_load_word(pass, write_address(write), i);

  LLVMValueRef replaced = write->instruction, value = write_value(write);
  ir_after(pass, write->instruction);
  if (LLVMIsAAtomicCmpXchgInst(replaced)) {
    LLVMValueRef succeeded = LLVMBuildExtractValue(builder, replaced, 1, "");
    LLVMValueRef nothing = LLVMConstNull(LLVMTypeOf(value));
    replaced = LLVMBuildSelect(builder, succeeded, LLVMGetOperand(replaced, 1), nothing, "");
    value = LLVMBuildSelect(builder, succeeded, value, nothing, "");
  }
  for (unsigned i = 0; i < words; i++) {
    LLVMValueRef slot = ir_offset(pass, write_address(write), ir_word(pass, i * pass->word_size));
    LLVMValueRef arguments[] = {ir_to_pointer(pass, slot),
                                old[i] ? old[i] : emit_word_of(pass, replaced, i),
                                emit_word_of(pass, value, i)};
    ir_own(pass, ir_call(pass, "tri_rt_count", pass->void_type, arguments, 3));
  }
}

const struct barrier rc_barrier = {
    .dirties_card = true, .counts = true, .after_writes = emit_late_marks, .count = count_words};
