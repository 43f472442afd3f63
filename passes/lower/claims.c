/* Leaves evidence for each removed barrier: its rule on the instruction, and under check=on a call
 * that tests the rule's claim just before the write. */
#include "lower/claims.h"

#include <string.h>

#include "analysis/plan.h"
#include "analysis/rules.h"
#include "lower/emit.h"
#include "lower/sites.h"
#include "support/bridge.h"
#include "support/build.h"
#include "support/options.h"
#include "support/pass.h"

static void record_rules(struct pass *pass, const struct write *write) {
  const char *names[] = {rule_name(write->deletion), rule_name(write->insertion)};
  LLVMMetadataRef strings[2];
  for (int i = 0; i < 2; i++)
    strings[i] = LLVMMDStringInContext2(pass->context, names[i], strlen(names[i]));
  LLVMSetMetadata(
      write->instruction, pass->rules_kind,
      LLVMMetadataAsValue(pass->context, LLVMMDNodeInContext2(pass->context, strings, 2)));
}

static void check_slot(struct pass *pass, const struct write *write, enum tri_claim claim) {
  if (write->kind == WRITE_LANES || write->kind == WRITE_UNKNOWN) return;
  LLVMValueRef size =
      write->size ? ir_word(pass, write->size) : LLVMGetOperand(write->instruction, 2);
  site_check(pass, write->instruction, claim, write_address(write), size);
}

static void check_value(struct plan *plan, const struct write *write, enum tri_claim claim,
                        LLVMValueRef slot) {
  struct write aligned = *write;
  aligned.alignment = plan->pass->word_size;
  for (unsigned i = 0; stores_words(plan, &aligned) && i < whole_words(plan, &aligned); i++)
    site_check(plan->pass, write->instruction, claim, slot,
               emit_word_of(plan->pass, write_value(write), i));
}

/* A reference that is stored in pieces changes the upper half of its word at some point. A number
 * that is stored over an old reference usually does not. */
static void check_piece(struct pass *pass, const struct write *write) {
  if (write->kind != WRITE_STORE) return;
  LLVMBuilderRef builder = pass->builder;
  LLVMValueRef address = ir_to_word(pass, write_address(write));
  LLVMValueRef byte = LLVMBuildAnd(builder, address, ir_word(pass, pass->word_size - 1), "");
  LLVMValueRef shift = LLVMBuildShl(builder, byte, ir_word(pass, 3), "");
  LLVMValueRef slot = ir_to_pointer(pass, LLVMBuildSub(builder, address, byte, ""));
  LLVMValueRef old = ir_own(pass, LLVMBuildLoad2(builder, pass->word, slot, ""));
  LLVMSetVolatile(old, true);
  LLVMValueRef mask = ir_word(pass, (UINT64_C(1) << 8 * write->size) - 1);
  LLVMValueRef piece = LLVMBuildShl(builder, ir_to_word(pass, write_value(write)), shift, "");
  LLVMValueRef change = LLVMBuildAnd(builder, LLVMBuildXor(builder, old, piece, ""),
                                     LLVMBuildShl(builder, mask, shift, ""), "");
  LLVMValueRef is_low = LLVMBuildICmp(builder, LLVMIntULE, change, ir_word(pass, UINT32_MAX), "");
  LLVMValueRef word = LLVMBuildXor(builder, old, change, "");
  site_check(pass, write->instruction, TRI_CLAIM_NO_REFERENCE, NULL,
             LLVMBuildSelect(builder, is_low, ir_word(pass, 0), word, ""));
}

/* No claim is checked that one word cannot refute, such as a slot's C type. */
static void check_rule(struct plan *plan, const struct write *write, enum rule rule,
                       LLVMValueRef witness) {
  struct pass *pass = plan->pass;
  switch (rule) {
  case RULE_ROOT_SLOT: check_slot(pass, write, TRI_CLAIM_ROOT_SLOT); break;
  case RULE_LEAF_DESTINATION:
  case RULE_FRESH_DESTINATION: check_slot(pass, write, TRI_CLAIM_FRESH_DESTINATION); break;
  case RULE_ALREADY_GRAY:
  case RULE_HOISTED: check_slot(pass, write, TRI_CLAIM_ALREADY_GRAY); break;
  case RULE_RANGE: /* under concurrent cleaning it is the marks after the loop that count */
    if (pass->options.cleaning == TRI_CLEANING_PAUSE)
      check_slot(pass, write, TRI_CLAIM_ALREADY_GRAY);
    break;
  case RULE_PRE_NULL: check_slot(pass, write, TRI_CLAIM_PRE_NULL); break;
  case RULE_NO_PIECE: check_piece(pass, write); break;
  case RULE_NO_INTEGER:
  case RULE_NO_REFERENCE: check_value(plan, write, TRI_CLAIM_NO_REFERENCE, NULL); break;
  case RULE_FRESH_VALUE: check_value(plan, write, TRI_CLAIM_FRESH_VALUE, NULL); break;
  case RULE_SELF_REFERENCE:
    check_value(plan, write, TRI_CLAIM_SAME_TARGET, write_address(write));
    break;
  case RULE_SAME_TARGET:
    if (!witness && write->kind == WRITE_STORE)
      witness = emit_load_word(pass, write_address(write), 0);
    check_value(plan, write, TRI_CLAIM_SAME_TARGET, witness);
    break;
  default: break;
  }
}

/* A step down stays in its object only if cells have a spare byte. A store with no witness may be
 * one, whatever its offset. */
static void ask_for_padding(struct pass *pass, const struct write *write) {
  static const char name[] = "tricolor.padding";
  int64_t step = 0;
  bridge_strip_offset(write_value(write), &step);
  bool may_go_down = step < 0 || (write->kind == WRITE_STORE && !write->witness);
  if (!may_go_down || LLVMGetNamedFunction(pass->module, name)) return;
  LLVMValueRef constructor =
      ir_begin_helper(pass, name, LLVMFunctionType(pass->void_type, NULL, 0, false));
  ir_call(pass, "tri_rt_needs_padding", pass->void_type, NULL, 0);
  LLVMBuildRetVoid(pass->builder);
  bridge_add_constructor(constructor, TRI_ATTACH_PRIORITY);
}

void emit_claims(struct plan *plan, const struct write *write, LLVMValueRef witness) {
  if (write->deletion <= RULE_KEPT && write->insertion <= RULE_KEPT) return;
  record_rules(plan->pass, write);
  if (write->insertion == RULE_SAME_TARGET) ask_for_padding(plan->pass, write);
  if (!plan->pass->options.check) return;
  ir_before(plan->pass, write->instruction);
  check_rule(plan, write, write->deletion, witness);
  if (write->insertion != write->deletion) check_rule(plan, write, write->insertion, witness);
}
