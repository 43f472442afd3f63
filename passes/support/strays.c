#include "support/strays.h"

#include "support/bridge.h"
#include "support/options.h"
#include "support/references.h"

static bool is_from_difference(LLVMValueRef value, unsigned depth) {
  if (!depth || !LLVMIsAInstruction(value)) return false;
  LLVMOpcode opcode = LLVMGetInstructionOpcode(value);
  if (opcode == LLVMSub && LLVMIsAPtrToIntInst(LLVMGetOperand(value, 1))) return true;
  if (!LLVMIsABinaryOperator(value) && opcode != LLVMSelect && opcode != LLVMPHI) return false;
  for (unsigned i = 0; i < (unsigned)LLVMGetNumOperands(value) && i < 3; i++)
    if (is_from_difference(LLVMGetOperand(value, i), depth - 1)) return true;
  return false;
}

static LLVMValueRef first_index(struct pass *pass, LLVMValueRef value) {
  if (pass->options.typed || !LLVMIsAGetElementPtrInst(value) || LLVMGetNumOperands(value) < 2)
    return NULL;
  LLVMValueRef index = LLVMGetOperand(value, 1);
  return LLVMTypeOf(index) == pass->word && !LLVMIsAConstantInt(index) ? index : NULL;
}

bool steps_by_difference(struct pass *pass, LLVMValueRef value) {
  enum { DEPTH = 4 };
  LLVMValueRef index = first_index(pass, value);
  return index && is_from_difference(index, DEPTH);
}

/* Newer LLVMs drop the array's type from `global[i]`. */
LLVMValueRef unbounded_index(struct pass *pass, LLVMValueRef value) {
  LLVMValueRef index = first_index(pass, value);
  if (!index) return NULL;
  int64_t offset = 0;
  LLVMValueRef base = bridge_strip_offset(LLVMGetOperand(value, 0), &offset);
  bool indexes_variable = (LLVMIsAGlobalVariable(base) || LLVMIsAAllocaInst(base)) &&
                          fixed_size(pass, LLVMGetGEPSourceElementType(value)) > 1;
  return indexes_variable ? NULL : index;
}
