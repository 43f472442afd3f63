/* The promises are about the source, but the IR's types are not the source's: a copy of a union, or
 * of a struct with one pointer, is a load and a store of an integer. So a word counts as a number
 * only if its C type says so, or if it comes from arithmetic that the source must have done. */
#include "analysis/promises.h"

#include <string.h>

#include "support/ir.h"
#include "support/references.h"

enum { DEPTH = 4 };

static bool is_sum_or_product(LLVMValueRef value) {
  LLVMOpcode opcode = LLVMGetInstructionOpcode(value);
  return opcode == LLVMAdd || opcode == LLVMSub || opcode == LLVMMul;
}

/* LLVM turns `c ? x + k : x` into a sum with a term that it computes from c. */
static bool may_be_from_condition(LLVMValueRef term, int depth) {
  if (!LLVMIsAInstruction(term) || LLVMIsALoadInst(term) ||
      (ir_is_call(term) && !LLVMIsAIntrinsicInst(term)))
    return LLVMGetTypeKind(LLVMTypeOf(term)) != LLVMIntegerTypeKind ||
           LLVMGetIntTypeWidth(LLVMTypeOf(term)) <= 8;
  if (!depth || (!is_sum_or_product(term) && !LLVMIsAZExtInst(term) && !LLVMIsASExtInst(term)))
    return true;
  for (int i = 0; i < LLVMGetNumOperands(term); i++)
    if (may_be_from_condition(LLVMGetOperand(term, (unsigned)i), depth - 1)) return true;
  return false;
}

static bool is_checked_arithmetic(LLVMValueRef value) {
  return LLVMIsAExtractValueInst(value) && LLVMIsAIntrinsicInst(LLVMGetOperand(value, 0)) &&
         strstr(ir_callee_name(LLVMGetOperand(value, 0)), ".with.overflow.");
}

static bool is_computed(LLVMValueRef value) {
  return is_checked_arithmetic(value) ||
         (is_sum_or_product(value) && !may_be_from_condition(value, DEPTH));
}

enum rule promised_rule(struct pass *pass, const struct write *write) {
  if (write->kind != WRITE_STORE && write->kind != WRITE_UPDATE) return RULE_KEPT;
  if (write->size < pass->word_size)
    return pass->options.pieces || !write->size ? RULE_KEPT : RULE_NO_PIECE;
  LLVMValueRef value = write_value(write);
  if (pass->options.integers || write->kind != WRITE_STORE || LLVMTypeOf(value) != pass->word)
    return RULE_KEPT;
  return accesses_number(pass, write->instruction) || is_computed(value) ? RULE_NO_INTEGER
                                                                         : RULE_KEPT;
}
