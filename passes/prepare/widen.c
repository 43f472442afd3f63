#include "prepare/widen.h"

#include "prepare/slices.h"
#include "support/build.h"
#include "support/ir.h"
#include "support/pass.h"
#include "support/references.h"

struct widening {
  struct pass *pass;
  const struct local *local;
  uint64_t limit;
};

LLVMTypeRef declared_scalar(struct pass *pass, const struct local *local, uint64_t offset,
                            bool *is_field) {
  LLVMTypeRef type = LLVMGetAllocatedType(local->slot);
  *is_field = false;
  while (offset < LLVMABISizeOfType(pass->layout, type) && !ir_is_union(type)) {
    if (!is_aggregate(type)) return type;
    *is_field = LLVMGetTypeKind(type) == LLVMStructTypeKind;
    uint64_t start = 0;
    uint64_t index = *is_field ? LLVMElementAtOffset(pass->layout, type, offset)
                               : offset / LLVMABISizeOfType(pass->layout, LLVMGetElementType(type));
    type = member_at(pass, type, (unsigned)index, &start);
    offset -= start;
  }
  return NULL;
}

static LLVMValueRef address_at(const struct widening *widening, uint64_t offset) {
  struct pass *pass = widening->pass;
  LLVMValueRef index = ir_word(pass, offset), slot = widening->local->slot;
  return offset ? LLVMBuildInBoundsGEP2(pass->builder, pass->i8, slot, &index, 1, "") : slot;
}

static LLVMValueRef aligned(struct pass *pass, LLVMValueRef access, uint64_t offset) {
  uint64_t bits = offset | pass->word_size;
  LLVMSetAlignment(access, (unsigned)(bits & -bits));
  return access;
}

static LLVMValueRef load_at(const struct widening *widening, LLVMTypeRef type, uint64_t offset) {
  struct pass *pass = widening->pass;
  return aligned(pass, LLVMBuildLoad2(pass->builder, type, address_at(widening, offset), ""),
                 offset);
}

static void store_at(const struct widening *widening, LLVMValueRef value, uint64_t offset) {
  struct pass *pass = widening->pass;
  aligned(pass, LLVMBuildStore(pass->builder, value, address_at(widening, offset)), offset);
}

static bool stays(const struct widening *widening, LLVMTypeRef type, uint64_t offset) {
  return offset >= widening->limit || fixed_size(widening->pass, type) >= widening->pass->word_size;
}

static unsigned shift_of(struct pass *pass, LLVMTypeRef type, uint64_t offset) {
  uint64_t before = offset % pass->word_size,
           after = pass->word_size - before - fixed_size(pass, type);
  return 8 * (unsigned)(LLVMByteOrder(pass->layout) == LLVMBigEndian ? after : before);
}

static LLVMTypeRef bits_of(struct pass *pass, LLVMTypeRef type) {
  return LLVMIntTypeInContext(pass->context, (unsigned)LLVMSizeOfTypeInBits(pass->layout, type));
}

static LLVMValueRef load_value(const struct widening *widening, LLVMTypeRef type, uint64_t offset) {
  struct pass *pass = widening->pass;
  LLVMBuilderRef builder = pass->builder;
  if (is_aggregate(type)) {
    LLVMValueRef value = LLVMGetPoison(type);
    for (unsigned i = 0; i < member_count(type); i++) {
      uint64_t at = offset;
      LLVMTypeRef member = member_at(pass, type, i, &at);
      value = LLVMBuildInsertValue(builder, value, load_value(widening, member, at), i, "");
    }
    return value;
  }
  if (stays(widening, type, offset)) return load_at(widening, type, offset);
  LLVMValueRef word = load_at(widening, pass->word, offset - offset % pass->word_size);
  word = LLVMBuildLShr(builder, word, ir_word(pass, shift_of(pass, type, offset)), "");
  return LLVMBuildBitCast(builder, LLVMBuildTrunc(builder, word, bits_of(pass, type), ""), type,
                          "");
}

/* A store to a word's low bits may set a tag in a reference, and LLVM would then carry the two
 * parts in registers of their own. A struct's narrow field is no part of a reference. */
static bool may_set_tag(const struct widening *widening, LLVMValueRef value, uint64_t offset) {
  bool is_field = false;
  LLVMTypeRef declared = declared_scalar(widening->pass, widening->local, offset, &is_field);
  return !shift_of(widening->pass, LLVMTypeOf(value), offset) && !LLVMIsAConstant(value) &&
         !(declared && is_field && is_narrow(widening->pass, declared));
}

static void store_in_word(const struct widening *widening, LLVMValueRef value, uint64_t offset) {
  struct pass *pass = widening->pass;
  LLVMBuilderRef builder = pass->builder;
  LLVMTypeRef type = LLVMTypeOf(value);
  unsigned shift = shift_of(pass, type, offset);
  uint64_t start = offset - offset % pass->word_size;
  uint64_t mask = ((UINT64_C(1) << 8 * fixed_size(pass, type)) - 1) << shift;
  LLVMValueRef rest =
      LLVMBuildAnd(builder, load_at(widening, pass->word, start), ir_word(pass, ~mask), "");
  /* Poison must not spread to the rest of the word. */
  LLVMValueRef part = ir_to_word(pass, LLVMBuildFreeze(builder, value, ""));
  LLVMValueRef word =
      LLVMBuildOr(builder, rest, LLVMBuildShl(builder, part, ir_word(pass, shift), ""), "");
  if (may_set_tag(widening, value, offset)) {
    word = ir_opaque(pass, word);
    ir_set_attribute(pass, word, "willreturn");
  }
  store_at(widening, word, start);
}

static void store_value(const struct widening *widening, LLVMValueRef value, uint64_t offset) {
  LLVMTypeRef type = LLVMTypeOf(value);
  for (unsigned i = 0; i < member_count(type); i++) {
    uint64_t at = offset;
    member_at(widening->pass, type, i, &at);
    store_value(widening, LLVMBuildExtractValue(widening->pass->builder, value, i, ""), at);
  }
  if (!is_aggregate(type))
    (stays(widening, type, offset) ? store_at : store_in_word)(widening, value, offset);
}

void widen_access(struct pass *pass, const struct local *local, const struct slice *slice,
                  uint64_t limit) {
  struct widening widening = {pass, local, limit};
  LLVMValueRef access = slice->access;
  ir_before(pass, access);
  if (LLVMIsAStoreInst(access))
    store_value(&widening, LLVMGetOperand(access, 0), slice->offset);
  else
    LLVMReplaceAllUsesWith(access, load_value(&widening, LLVMTypeOf(access), slice->offset));
  LLVMInstructionEraseFromParent(access);
}
