#include "unseen/prefix.h"

#include "support/ir.h"

#include <string.h>

enum { SANITIZER_BYTES = 8, X86_ALIGNMENT = 16, X86_TYPE_BYTES = 5, AARCH64_CODE_BYTES = 4 };

static bool has_metadata(struct pass *pass, LLVMValueRef function, const char *kind) {
  size_t count = 0;
  bool has = false;
  LLVMValueMetadataEntry *all = LLVMGlobalCopyAllMetadata(function, &count);
  while (count--)
    has |= LLVMValueMetadataEntriesGetKind(all, (unsigned)count) ==
           LLVMGetMDKindIDInContext(pass->context, kind, (unsigned)strlen(kind));
  LLVMDisposeValueMetadataEntries(all);
  return has;
}

static unsigned patchable_count(LLVMValueRef function) {
  static const char name[] = "patchable-function-prefix";
  LLVMAttributeRef attribute =
      LLVMGetStringAttributeAtIndex(function, LLVMAttributeFunctionIndex, name, sizeof name - 1);
  unsigned length = 0, count = 0;
  const char *digits = attribute ? LLVMGetStringAttributeValue(attribute, &length) : "";
  while (length--) count = 10 * count + (unsigned)(*digits++ - '0');
  return count;
}

/* After the prefix come the type of -fsanitize=kcfi, the room of -fpatchable-function-entry, and
 * the type of -fsanitize=function. On x86, kcfi pads the first two to the code's usual alignment. A
 * wrong answer only hides the prefix. */
static unsigned gap_of(struct pass *pass, LLVMValueRef function) {
  unsigned gap = patchable_count(function), has_type = has_metadata(pass, function, "kcfi_type");
  if (!target_is(pass, "x86_64")) {
    gap = (gap + has_type) * AARCH64_CODE_BYTES;
  } else if (LLVMGetModuleFlag(pass->module, "kcfi", strlen("kcfi"))) {
    bool is_small = ir_has_attribute(function, "optsize") || ir_has_attribute(function, "minsize");
    unsigned alignment = !is_small ? X86_ALIGNMENT : has_type ? sizeof(uint32_t) : 1;
    gap = (gap + has_type * X86_TYPE_BYTES + alignment - 1) / alignment * alignment;
  }
  return gap + (has_metadata(pass, function, "func_sanitize") ? SANITIZER_BYTES : 0);
}

/* The function's alignment applies to the prefix, which is padded to keep the entry aligned. */
void set_prefix(struct pass *pass, LLVMValueRef function, LLVMValueRef entry) {
  LLVMValueRef distance =
      LLVMConstSub(LLVMConstPtrToInt(entry, pass->word), LLVMConstPtrToInt(function, pass->word));
  unsigned gap = gap_of(pass, function);
  size_t alignment = LLVMGetAlignment(function), size = sizeof(struct tri_prefix);
  LLVMValueRef fields[] = {
      LLVMConstNull(LLVMArrayType2(pass->i32, alignment > size ? (alignment - size) / 4 : 0)),
      entry == function ? LLVMConstNull(pass->i32) : LLVMConstTrunc(distance, pass->i32),
      LLVMConstInt(pass->i32, gap, false), LLVMConstInt(pass->i64, TRI_PREFIX_MARK, false)};
  LLVMSetPrefixData(function, LLVMConstStructInContext(pass->context, fields, 4, false));
}
