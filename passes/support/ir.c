#include "support/ir.h"

#include <string.h>

#include "support/bridge.h"

LLVMValueRef ir_function_of(LLVMValueRef instruction) {
  return LLVMGetBasicBlockParent(LLVMGetInstructionParent(instruction));
}

bool ir_is_call(LLVMValueRef value) {
  LLVMOpcode opcode = LLVMGetInstructionOpcode(value);
  return opcode == LLVMCall || opcode == LLVMInvoke || opcode == LLVMCallBr;
}

bool ir_is_pointer(LLVMValueRef value) {
  return LLVMGetTypeKind(LLVMTypeOf(value)) == LLVMPointerTypeKind;
}

LLVMValueRef ir_callee(LLVMValueRef value) {
  return ir_is_call(value) ? LLVMIsAFunction(LLVMGetCalledValue(value)) : NULL;
}

const char *ir_name(LLVMValueRef value) {
  size_t length = 0;
  const char *name = LLVMGetValueName2(value, &length);
  return length ? name : "";
}

const char *ir_callee_name(LLVMValueRef value) {
  LLVMValueRef callee = ir_callee(value);
  return callee ? ir_name(callee) : "";
}

bool ir_starts_with(const char *text, const char *prefix) {
  return !strncmp(text, prefix, strlen(prefix));
}

bool ir_constant(LLVMValueRef value, int64_t *result) {
  if (!LLVMIsAConstantInt(value) || LLVMGetTypeKind(LLVMTypeOf(value)) != LLVMIntegerTypeKind ||
      LLVMGetIntTypeWidth(LLVMTypeOf(value)) > 64)
    return false;
  *result = LLVMConstIntGetSExtValue(value);
  return true;
}

unsigned ir_attribute_kind(const char *name) {
  return LLVMGetEnumAttributeKindForName(name, strlen(name));
}

LLVMAttributeRef ir_call_attribute(LLVMValueRef call, unsigned index, const char *name) {
  unsigned kind = ir_attribute_kind(name);
  LLVMAttributeRef attribute = LLVMGetCallSiteEnumAttribute(call, index, kind);
  LLVMValueRef callee = ir_callee(call);
  return attribute || !callee ? attribute : LLVMGetEnumAttributeAtIndex(callee, index, kind);
}

bool ir_has_attribute(LLVMValueRef function, const char *name) {
  return LLVMGetEnumAttributeAtIndex(function, LLVMAttributeFunctionIndex, ir_attribute_kind(name));
}

bool ir_has_string_attribute(LLVMValueRef function, const char *name) {
  return LLVMGetStringAttributeAtIndex(function, LLVMAttributeFunctionIndex, name,
                                       (unsigned)strlen(name));
}

static bool is_empty_asm(LLVMValueRef value, const char *constraints) {
  LLVMValueRef code = LLVMIsACallInst(value) ? LLVMIsAInlineAsm(LLVMGetCalledValue(value)) : NULL;
  if (!code) return false;
  size_t length = 0;
  LLVMGetInlineAsmAsmString(code, &length);
  if (length) return false;
  const char *actual = LLVMGetInlineAsmConstraintString(code, &length);
  return length == strlen(constraints) && !memcmp(actual, constraints, length);
}

LLVMValueRef ir_opaque_source(LLVMValueRef value) {
  return is_empty_asm(value, OPAQUE_CONSTRAINTS) ? LLVMGetOperand(value, 0) : NULL;
}

/* LLVM turns `c ? x * k : x` into `x * (c ? k : 1)`, and likewise for sums of floats. */
bool ir_may_pass_operand(LLVMValueRef operation) {
  for (unsigned i = 0; i < 2; i++) {
    LLVMValueRef choice = LLVMGetOperand(operation, i);
    if (!LLVMIsASelectInst(choice) && !LLVMIsAPHINode(choice)) continue;
    for (int arm = 0; arm < LLVMGetNumOperands(choice); arm++)
      if (bridge_is_identity(operation, LLVMGetOperand(choice, (unsigned)arm))) return true;
  }
  return false;
}

bool ir_is_hold(LLVMValueRef value) { return is_empty_asm(value, HOLD_CONSTRAINTS); }

const char *ir_node_string(LLVMValueRef node, unsigned index) {
  if (!node || index >= LLVMGetMDNodeNumOperands(node)) return NULL;
  LLVMValueRef operand = LLVMGetOperand(node, index);
  unsigned length = 0;
  return operand ? LLVMGetMDString(operand, &length) : NULL;
}

LLVMValueRef owner_of(LLVMValueRef value) {
  if (LLVMIsAInstruction(value)) return ir_function_of(value);
  if (LLVMIsAArgument(value)) return LLVMGetParamParent(value);
  return LLVMValueIsBasicBlock(value) ? LLVMGetBasicBlockParent(LLVMValueAsBasicBlock(value))
                                      : NULL;
}

unsigned parameter_index(LLVMValueRef parameter) {
  unsigned index = 0;
  while ((parameter = LLVMGetPreviousParam(parameter))) index++;
  return index;
}

LLVMBasicBlockRef next_predecessor(LLVMUseRef *use) {
  while (*use) {
    LLVMValueRef user = LLVMGetUser(*use);
    *use = LLVMGetNextUse(*use);
    if (LLVMIsAInstruction(user)) return LLVMGetInstructionParent(user);
  }
  return NULL;
}

bool ir_is_named_struct(LLVMTypeRef type, const char *prefix) {
  const char *name = LLVMGetTypeKind(type) == LLVMStructTypeKind ? LLVMGetStructName(type) : NULL;
  return name && ir_starts_with(name, prefix);
}

bool ir_is_union(LLVMTypeRef type) { return ir_is_named_struct(type, "union."); }
