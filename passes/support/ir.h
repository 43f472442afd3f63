/* Small questions about IR that need no run of the pass. */
#ifndef TRICOLOR_SUPPORT_IR_H
#define TRICOLOR_SUPPORT_IR_H

#include <llvm-c/Core.h>
#include <stdbool.h>

// NOLINTBEGIN(bugprone-macro-parentheses)
#define EACH_BLOCK(block, function)                                                                \
  for (LLVMBasicBlockRef block = LLVMGetFirstBasicBlock(function); block;                          \
       block = LLVMGetNextBasicBlock(block))
#define EACH_INSTRUCTION(instruction, block)                                                       \
  for (LLVMValueRef instruction = LLVMGetFirstInstruction(block); instruction;                     \
       instruction = LLVMGetNextInstruction(instruction))
#define EACH_USE(use, value)                                                                       \
  for (LLVMUseRef use = LLVMGetFirstUse(value); use; use = LLVMGetNextUse(use))
// NOLINTEND(bugprone-macro-parentheses)

/* Of the empty inline assembly that ir_opaque and ir_hold make. */
#define OPAQUE_CONSTRAINTS "=r,0"
#define HOLD_CONSTRAINTS "X"

LLVMValueRef ir_function_of(LLVMValueRef instruction);
bool ir_is_call(LLVMValueRef value); /* call, invoke or callbr */
bool ir_is_pointer(LLVMValueRef value);
/* The function that `value` calls directly, or null. */
LLVMValueRef ir_callee(LLVMValueRef value);
/* Its name, or "". */
const char *ir_callee_name(LLVMValueRef value);
const char *ir_name(LLVMValueRef value);
bool ir_starts_with(const char *text, const char *prefix);
/* Whether `value` is an integer constant that fits in 64 bits; it is sign-extended. */
bool ir_constant(LLVMValueRef value, int64_t *result);
/* Looks at both the call and its callee. `index` is as for LLVMGetCallSiteEnumAttribute. */
LLVMAttributeRef ir_call_attribute(LLVMValueRef call, unsigned index, const char *name);
bool ir_has_attribute(LLVMValueRef function, const char *name);
bool ir_has_string_attribute(LLVMValueRef function, const char *name);
/* The operand of an ir_opaque, or null if `value` is something else. */
LLVMValueRef ir_opaque_source(LLVMValueRef value);
bool ir_is_hold(LLVMValueRef value);
/* Whether a binary operation is, on some path, only a copy of one operand. */
bool ir_may_pass_operand(LLVMValueRef operation);
/* Operand `index` of a metadata node, if it is a string; else null. */
const char *ir_node_string(LLVMValueRef node, unsigned index);
unsigned ir_attribute_kind(const char *name);
bool ir_is_named_struct(LLVMTypeRef type, const char *prefix);
/* IR shows only one member of a union, so any word of it may be a reference. */
bool ir_is_union(LLVMTypeRef type);
/* The function that holds an argument, instruction or block; else null. */
LLVMValueRef owner_of(LLVMValueRef value);
unsigned parameter_index(LLVMValueRef parameter);
/* Iterates over a block's predecessors: start with LLVMGetFirstUse of the block. */
LLVMBasicBlockRef next_predecessor(LLVMUseRef *use);

#endif
