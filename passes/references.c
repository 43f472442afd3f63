#include "references.h"

#include <string.h>

bool is_reference_type(struct pass *pass, LLVMTypeRef type) {
  return LLVMGetTypeKind(type) == LLVMPointerTypeKind &&
         LLVMGetPointerAddressSpace(type) == pass->options.address_space;
}

bool is_scalable_type(LLVMTypeRef type) {
  LLVMTypeKind kind = LLVMGetTypeKind(type);
  if (kind == LLVMArrayTypeKind) return is_scalable_type(LLVMGetElementType(type));
  if (kind == LLVMStructTypeKind && LLVMCountStructElementTypes(type))
    return is_scalable_type(LLVMStructGetTypeAtIndex(type, 0));
  return kind == LLVMScalableVectorTypeKind || kind == LLVMTargetExtTypeKind;
}

uint64_t lane_size(struct pass *pass, LLVMTypeRef type) {
  LLVMTypeKind kind = LLVMGetTypeKind(type);
  if (kind == LLVMVectorTypeKind || kind == LLVMScalableVectorTypeKind)
    type = LLVMGetElementType(type);
  return LLVMSizeOfTypeInBits(pass->layout, type) / 8;
}

bool has_room_for_reference(struct pass *pass, LLVMTypeRef type) {
  switch (LLVMGetTypeKind(type)) {
  case LLVMStructTypeKind:
    for (unsigned i = 0; i < LLVMCountStructElementTypes(type); i++)
      if (has_room_for_reference(pass, LLVMStructGetTypeAtIndex(type, i))) return true;
    return false;
  case LLVMArrayTypeKind:
    return LLVMGetArrayLength2(type) && has_room_for_reference(pass, LLVMGetElementType(type));
  case LLVMScalableVectorTypeKind: return lane_size(pass, type) > 0;
  case LLVMVectorTypeKind:
    return lane_size(pass, type) * LLVMGetVectorSize(type) >= pass->word_size;
  case LLVMTargetExtTypeKind: return false;
  default: return LLVMTypeIsSized(type) && lane_size(pass, type) >= pass->word_size;
  }
}

/* Clang tags an access to a union's member as a char, and LLVM generalises the tags that it merges.
 */
bool accesses_number(struct pass *pass, LLVMValueRef access) {
  static const char *const numbers[] = {"short",    "int",   "long",   "long long",
                                        "__int128", "float", "double", "long double"};
  LLVMValueRef tag =
      LLVMGetMetadata(access, LLVMGetMDKindIDInContext(pass->context, "tbaa", strlen("tbaa")));
  const char *name = tag ? ir_node_string(LLVMGetOperand(tag, 1), 0) : NULL;
  for (size_t i = 0; name && i < sizeof numbers / sizeof *numbers; i++)
    if (!strcmp(name, numbers[i])) return true;
  return false;
}

LLVMValueRef underlying_object(LLVMValueRef pointer) {
  enum { DEPTH = 64 }; /* ends a cycle in unreachable code */
  for (int i = 0; i < DEPTH; i++) {
    LLVMOpcode opcode = LLVMIsAConstantExpr(pointer) ? LLVMGetConstOpcode(pointer)
                                                     : LLVMGetInstructionOpcode(pointer);
    if (opcode != LLVMGetElementPtr && opcode != LLVMAddrSpaceCast && !ir_opaque_source(pointer) &&
        !ir_starts_with(ir_callee_name(pointer), "llvm.threadlocal.address"))
      break;
    /* An offset from null is how LLVM may spell a cast from an integer. */
    if (LLVMIsNull(LLVMGetOperand(pointer, 0))) break;
    pointer = LLVMGetOperand(pointer, 0);
  }
  return pointer;
}

bool points_at_root(LLVMValueRef pointer) {
  LLVMValueRef object = underlying_object(pointer);
  return LLVMIsAAllocaInst(object) || LLVMIsAGlobalValue(object) || LLVMIsNull(object);
}

LLVMValueRef new_stack_slot(struct pass *pass, LLVMTypeRef type) {
  LLVMValueRef function = LLVMGetBasicBlockParent(LLVMGetInsertBlock(pass->builder));
  LLVMBuilderRef builder = LLVMCreateBuilderInContext(pass->context);
  LLVMPositionBuilderBefore(builder, LLVMGetFirstInstruction(LLVMGetEntryBasicBlock(function)));
  LLVMValueRef slot = LLVMBuildAlloca(builder, type, "");
  LLVMDisposeBuilder(builder);
  if (LLVMGetAlignment(slot) < pass->word_size) LLVMSetAlignment(slot, pass->word_size);
  return slot;
}
