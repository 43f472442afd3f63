#include "support/references.h"

#include <string.h>

#include "support/ir.h"
#include "support/pass.h"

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

LLVMTypeRef lane_type(LLVMTypeRef type) {
  LLVMTypeKind kind = LLVMGetTypeKind(type);
  return kind == LLVMVectorTypeKind || kind == LLVMScalableVectorTypeKind ? LLVMGetElementType(type)
                                                                          : type;
}

unsigned lane_bits(struct pass *pass, LLVMTypeRef type) {
  LLVMTypeRef lane = lane_type(type);
  LLVMTypeKind kind = LLVMGetTypeKind(lane);
  if (kind == LLVMStructTypeKind || kind == LLVMArrayTypeKind || kind == LLVMTargetExtTypeKind ||
      !LLVMTypeIsSized(lane))
    return 8 * pass->word_size;
  return (unsigned)LLVMSizeOfTypeInBits(pass->layout, lane);
}

bool is_narrow(struct pass *pass, LLVMTypeRef type) {
  return lane_bits(pass, type) <= 4 * pass->word_size;
}

bool is_traced_pointer(struct pass *pass, LLVMTypeRef type) {
  LLVMTypeRef lane = lane_type(type);
  return LLVMGetTypeKind(lane) == LLVMPointerTypeKind &&
         (!pass->options.typed || LLVMGetPointerAddressSpace(lane) == pass->options.address_space);
}

uint64_t fixed_size(struct pass *pass, LLVMTypeRef type) {
  return LLVMTypeIsSized(type) && !is_scalable_type(type) ? LLVMStoreSizeOfType(pass->layout, type)
                                                          : 0;
}

LLVMValueRef base_object(LLVMValueRef pointer, bool inbounds_only) {
  enum { MOST_STEPS = 32 };
  for (int steps = 0; steps < MOST_STEPS; steps++) {
    bool is_step =
        LLVMIsAGetElementPtrInst(pointer) ||
        (LLVMIsAConstantExpr(pointer) && LLVMGetConstOpcode(pointer) == LLVMGetElementPtr);
    if (!is_step || (inbounds_only && !LLVMIsInBounds(pointer))) break;
    pointer = LLVMGetOperand(pointer, 0);
  }
  return pointer;
}

enum number_tag number_tag(const char *name) {
  static const struct {
    const char *name;
    enum number_tag tag;
  } tags[] = {{"_Bool", NARROW_NUMBER},  {"short", NARROW_NUMBER}, {"int", NARROW_NUMBER},
              {"float", NARROW_NUMBER},  {"long", WIDE_NUMBER},    {"long long", WIDE_NUMBER},
              {"__int128", WIDE_NUMBER}, {"double", WIDE_NUMBER},  {"long double", WIDE_NUMBER}};
  for (size_t i = 0; i < sizeof tags / sizeof *tags; i++)
    if (!strcmp(name, tags[i].name)) return tags[i].tag;
  return NOT_A_NUMBER;
}

/* Clang tags an access to a union's member as a char, and LLVM generalises the tags that it merges.
 */
bool accesses_number(struct pass *pass, LLVMValueRef access) {
  LLVMValueRef tag = LLVMGetMetadata(access, pass->tbaa_kind);
  const char *name = tag ? ir_node_string(LLVMGetOperand(tag, 1), 0) : NULL;
  return name && number_tag(name) != NOT_A_NUMBER;
}
