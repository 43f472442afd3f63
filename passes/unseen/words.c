#include "unseen/words.h"

#include "support/allocators.h"
#include "support/bridge.h"
#include "support/build.h"
#include "support/ir.h"
#include "support/references.h"
#include "unseen/forward.h"

static bool is_word(struct pass *pass, LLVMTypeRef type) {
  return LLVMGetTypeKind(type) == LLVMPointerTypeKind ||
         (LLVMGetTypeKind(type) == LLVMIntegerTypeKind &&
          LLVMGetIntTypeWidth(type) % (8 * pass->word_size) == 0);
}

static unsigned part_count(LLVMTypeRef type) {
  switch (LLVMGetTypeKind(type)) {
  case LLVMStructTypeKind: return LLVMCountStructElementTypes(type);
  case LLVMArrayTypeKind: return (unsigned)LLVMGetArrayLength2(type);
  case LLVMVectorTypeKind: return LLVMGetVectorSize(type);
  default: return 0;
  }
}

bool has_words(struct pass *pass, LLVMTypeRef type) {
  if (LLVMGetTypeKind(type) != LLVMStructTypeKind)
    return part_count(type) ? has_words(pass, LLVMGetElementType(type)) : is_word(pass, type);
  for (unsigned i = 0; i < part_count(type); i++)
    if (has_words(pass, LLVMStructGetTypeAtIndex(type, i))) return true;
  return false;
}

bool may_be_scanned(struct pass *pass, LLVMValueRef value) {
  struct allocation allocation;
  if (!has_words(pass, LLVMTypeOf(value)) || LLVMIsUndef(value) || LLVMIsNull(value)) return false;
  if (LLVMIsAPtrToIntInst(value)) value = LLVMGetOperand(value, 0);
  if (ir_is_pointer(value))
    return !points_at_root(value) &&
           (pass->options.moving || !is_allocation(pass, underlying_object(value), &allocation) ||
            !allocation.leaf);
  int64_t constant = 0;
  /* A JIT may embed an address as a number. */
  if (ir_constant(value, &constant)) return constant > UINT32_MAX;
  return !((LLVMIsAZExtInst(value) || LLVMIsASExtInst(value)) &&
           !has_words(pass, LLVMTypeOf(LLVMGetOperand(value, 0))));
}

/* IR shows only one member of a union. */
static bool has_pointers(LLVMTypeRef type) {
  if (LLVMGetTypeKind(type) == LLVMArrayTypeKind) return has_pointers(LLVMGetElementType(type));
  if (LLVMGetTypeKind(type) != LLVMStructTypeKind)
    return LLVMGetTypeKind(type) == LLVMPointerTypeKind;
  for (unsigned i = 0; i < part_count(type); i++)
    if (has_pointers(LLVMStructGetTypeAtIndex(type, i))) return true;
  return ir_is_union(type);
}

unsigned words_behind(struct pass *pass, LLVMValueRef call, unsigned index) {
  enum { MOST_WORDS_OF_LOCAL = 32 };
  LLVMAttributeRef copy = ir_call_attribute(call, index + 1, "byval");
  if (copy)
    return (unsigned)(LLVMABISizeOfType(pass->layout, LLVMGetTypeAttributeValue(copy)) /
                      pass->word_size);
  int64_t offset = 0;
  LLVMValueRef local = LLVMIsAAllocaInst(bridge_strip_offset(LLVMGetOperand(call, index), &offset));
  if (!local || ir_call_attribute(call, index + 1, "sret") || offset % pass->word_size ||
      LLVMGetAlignment(local) < pass->word_size || !has_pointers(LLVMGetAllocatedType(local)))
    return 0;
  uint64_t size = LLVMABISizeOfType(pass->layout, LLVMGetAllocatedType(local));
  uint64_t count = (uint64_t)offset < size ? (size - (uint64_t)offset) / pass->word_size : 0;
  return count < MOST_WORDS_OF_LOCAL ? (unsigned)count : MOST_WORDS_OF_LOCAL;
}

/* Under moving, even a reader must not meet an old address. */
bool may_expose(struct pass *pass, LLVMValueRef call, unsigned index) {
  if (ir_call_attribute(call, index + 1, "elementtype") ||
      (!pass->options.moving && forward_only_reads(call, index)))
    return false;
  return words_behind(pass, call, index) || may_be_scanned(pass, LLVMGetOperand(call, index));
}

void add_words(struct pass *pass, struct words *words, LLVMValueRef value) {
  LLVMTypeRef type = LLVMTypeOf(value);
  if (!has_words(pass, type)) return;
  if (ir_is_pointer(value) || type == pass->word) {
    PUSH(words->list, ir_to_word(pass, value));
  } else if (is_word(pass, type)) {
    add_words(pass, words,
              ir_reinterpret(
                  pass, value,
                  LLVMVectorType(pass->word, LLVMGetIntTypeWidth(type) / 8 / pass->word_size)));
  }
  for (unsigned i = 0; i < part_count(type); i++)
    add_words(pass, words,
              LLVMGetTypeKind(type) == LLVMVectorTypeKind
                  ? LLVMBuildExtractElement(pass->builder, value, ir_word(pass, i), "")
                  : LLVMBuildExtractValue(pass->builder, value, i, ""));
}

LLVMValueRef emit_enter(struct pass *pass, LLVMValueRef function, LLVMValueRef link,
                        LLVMValueRef name, struct words *words) {
  size_t count = words->list.count;
  LLVMValueRef null = LLVMConstNull(pass->pointer), level = LLVMConstNull(pass->i32);
  LLVMValueRef array = count ? ir_stack_slot(pass, LLVMArrayType2(pass->word, count)) : null;
  for (size_t i = 0; i < count; i++)
    ir_own(pass, LLVMBuildStore(pass->builder, words->list.items[i],
                                ir_offset(pass, array, ir_word(pass, i * pass->word_size))));
  RELEASE(words->list);
  LLVMValueRef arguments[] = {function ? function : null,
                              link ? link : null,
                              name,
                              ir_call(pass, "llvm.returnaddress", pass->pointer, &level, 1),
                              array,
                              ir_word(pass, count)};
  return ir_call(pass, "tri_rt_enter", pass->pointer, arguments,
                 sizeof arguments / sizeof *arguments);
}
