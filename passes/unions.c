/* Stops SROA from cutting a reference in two.
 *
 * Where a function touches part of a word of a local, typically a union's narrow member, SROA keeps
 * that word in pieces, even on the paths that only copy it. No pause can see a reference in pieces,
 * and no read barrier can heal one. SROA never cuts a volatile access, so one volatile load keeps
 * the word whole, in its stack slot. Inlining brings new accesses into view, so this runs several
 * times. It trusts nothing that could be deleted before the next SROA, such as an escape. */
#include "pipeline.h"
#include "references.h"

/* On an alloca. Linking may merge a union's type with a struct's, and so lose its name. */
#define METADATA_UNION "tricolor.union"

enum { UNKNOWN_OFFSET = -1 };

/* SROA may cut bits, which are integers and copies, but not a value of any other type. A hidden
 * access goes through an address that SROA may yet see through. */
enum kind { BITS, VALUE, VOLATILE, HIDDEN };
struct slice {
  enum kind kind;
  int64_t offset;
  uint64_t size;
};

struct local {
  LLVMContextRef context;
  LLVMTargetDataRef layout;
  LLVMValueRef slot;
  uint64_t word;
  bool has_union, is_held;
  ARRAY(struct slice) slices;
  ARRAY(LLVMValueRef) starts;
};

/* ---- Which words may hold a reference */

/* IR shows only a union's most aligned member, so any word of it may be a reference. */
static bool is_union(const struct local *local, LLVMTypeRef type) {
  const char *name = LLVMGetTypeKind(type) == LLVMStructTypeKind ? LLVMGetStructName(type) : NULL;
  return name && ir_starts_with(name, "union.") &&
         LLVMABIAlignmentOfType(local->layout, type) >= local->word;
}

static bool has_union(const struct local *local, LLVMTypeRef type) {
  if (LLVMGetTypeKind(type) == LLVMArrayTypeKind) return has_union(local, LLVMGetElementType(type));
  if (LLVMGetTypeKind(type) != LLVMStructTypeKind) return false;
  for (unsigned i = 0; i < LLVMCountStructElementTypes(type); i++)
    if (has_union(local, LLVMStructGetTypeAtIndex(type, i))) return true;
  return is_union(local, type);
}

static bool may_hold_reference(const struct local *local, LLVMTypeRef type, uint64_t offset) {
  LLVMTypeKind kind = LLVMGetTypeKind(type);
  if (is_scalable_type(type)) return false;
  uint64_t size = LLVMABISizeOfType(local->layout, type);
  if (offset >= size || size - offset < local->word) return false;
  if (kind == LLVMArrayTypeKind) {
    LLVMTypeRef element = LLVMGetElementType(type);
    if (element == LLVMInt8TypeInContext(local->context))
      return LLVMGetAlignment(local->slot) >= local->word;
    return may_hold_reference(local, element, offset % LLVMABISizeOfType(local->layout, element));
  }
  if (kind != LLVMStructTypeKind) return kind != LLVMVectorTypeKind && size == local->word;
  unsigned field = LLVMElementAtOffset(local->layout, type, offset);
  return is_union(local, type) ||
         may_hold_reference(local, LLVMStructGetTypeAtIndex(type, field),
                            offset - LLVMOffsetOfElement(local->layout, type, field));
}

/* ---- How the local is accessed */

static void note_value(struct local *local, LLVMValueRef access, LLVMValueRef value,
                       int64_t offset) {
  LLVMTypeRef type = LLVMTypeOf(value);
  LLVMTypeKind kind = LLVMGetTypeKind(type);
  bool is_bits =
      kind == LLVMIntegerTypeKind || kind == LLVMStructTypeKind || kind == LLVMArrayTypeKind;
  if (is_scalable_type(type)) return;
  struct slice slice = {is_bits ? BITS : VALUE, offset, LLVMStoreSizeOfType(local->layout, type)};
  if (LLVMGetVolatile(access)) slice.kind = VOLATILE;
  PUSH(local->slices, slice);
}

static bool hides_accesses(LLVMValueRef user) {
  return LLVMIsAPHINode(user) || LLVMIsASelectInst(user) ||
         (LLVMIsAStoreInst(user) && LLVMIsAAllocaInst(underlying_object(LLVMGetOperand(user, 1))));
}

static void follow(struct local *local, LLVMValueRef address) {
  int64_t offset = 0;
  if (bridge_strip_offset(address, &offset) != local->slot) offset = UNKNOWN_OFFSET;
  EACH_USE (use, address) {
    LLVMValueRef user = LLVMGetUser(use);
    int64_t size = 0;
    if (LLVMIsAGetElementPtrInst(user) || LLVMIsAAddrSpaceCastInst(user)) {
      follow(local, user);
    } else if (LLVMIsALoadInst(user)) {
      note_value(local, user, user, offset);
    } else if (LLVMIsAStoreInst(user) && LLVMGetOperand(user, 0) != address) {
      note_value(local, user, LLVMGetOperand(user, 0), offset);
    } else if (LLVMIsAMemIntrinsic(user)) {
      if (!ir_constant(LLVMGetOperand(user, 2), &size)) size = INT32_MAX + INT64_C(1);
      PUSH(local->slices, (struct slice){BITS, offset, (uint64_t)size});
    } else if (hides_accesses(user)) {
      PUSH(local->slices, (struct slice){HIDDEN, UNKNOWN_OFFSET, 0});
    } else if (ir_starts_with(ir_callee_name(user), "llvm.lifetime.start")) {
      PUSH(local->starts, user);
    } else if (ir_is_hold(user)) {
      local->is_held = true;
    }
  }
}

static bool is_copied_whole(struct local *local, uint64_t word) {
  bool is_copied = false;
  EACH (slice, local->slices) {
    uint64_t start = (uint64_t)slice->offset;
    bool covers = slice->offset < 0 ? slice->size >= local->word
                                    : start <= word && start + slice->size >= word + local->word;
    if (covers && slice->offset >= 0 && slice->kind == VOLATILE) return false;
    is_copied |= covers && slice->kind == BITS;
  }
  return is_copied;
}

/* Unrolling may turn an index into constants, and SROA follows it at once. */
static bool may_be_cut_anywhere(struct local *local) {
  bool is_copied = false, is_cut = false;
  EACH (slice, local->slices) {
    if (slice->kind == HIDDEN) return true;
    is_copied |= slice->kind == BITS && slice->size >= local->word;
    is_cut |= slice->offset < 0 && slice->size % local->word;
  }
  return is_copied && is_cut;
}

/* ---- Keeping it whole */

static LLVMBuilderRef builder_after(const struct local *local, LLVMValueRef place) {
  LLVMBuilderRef builder = LLVMCreateBuilderInContext(local->context);
  while (LLVMIsAAllocaInst(LLVMGetNextInstruction(place))) place = LLVMGetNextInstruction(place);
  LLVMPositionBuilderBefore(builder, LLVMGetNextInstruction(place));
  return builder;
}

static void load_word_after(const struct local *local, LLVMValueRef place, uint64_t offset) {
  LLVMBuilderRef builder = builder_after(local, place);
  LLVMTypeRef word = LLVMIntPtrTypeInContext(local->context, local->layout);
  LLVMTypeRef byte = LLVMInt8TypeInContext(local->context);
  LLVMValueRef index = LLVMConstInt(word, offset, false), address = local->slot;
  if (offset) address = LLVMBuildInBoundsGEP2(builder, byte, address, &index, 1, "");
  LLVMValueRef load = LLVMBuildLoad2(builder, word, address, "");
  LLVMSetVolatile(load, true);
  if (LLVMGetAlignment(local->slot) < local->word) LLVMSetAlignment(load, 1);
  LLVMDisposeBuilder(builder);
}

static bool keep_word(struct local *local, uint64_t edge) {
  LLVMTypeRef type = LLVMGetAllocatedType(local->slot);
  uint64_t word = edge - edge % local->word;
  if (word == edge) return false;
  bool is_candidate = local->has_union && !has_union(local, type)
                          ? word + local->word <= LLVMABISizeOfType(local->layout, type)
                          : may_hold_reference(local, type, word);
  if (!is_candidate || !is_copied_whole(local, word)) return false;
  EACH (start, local->starts) load_word_after(local, *start, word);
  PUSH(local->slices, (struct slice){VOLATILE, (int64_t)word, local->word});
  return true;
}

static bool keep_whole(struct local *local) {
  if (local->is_held) return false;
  if (!local->starts.count) PUSH(local->starts, local->slot);
  if (local->has_union && may_be_cut_anywhere(local)) {
    LLVMBuilderRef builder = builder_after(local, local->slot);
    ir_build_hold(builder, local->slot);
    LLVMDisposeBuilder(builder);
    return true;
  }
  bool changed = false;
  for (size_t i = 0; i < local->slices.count; i++) {
    struct slice slice = local->slices.items[i];
    if (slice.offset < 0) continue;
    changed |= keep_word(local, (uint64_t)slice.offset);
    changed |= keep_word(local, (uint64_t)slice.offset + slice.size);
  }
  return changed;
}

bool pipeline_keep_unions_whole(LLVMValueRef function) {
  LLVMModuleRef module = LLVMGetGlobalParent(function);
  LLVMContextRef context = LLVMGetModuleContext(module);
  LLVMTargetDataRef layout = LLVMGetModuleDataLayout(module);
  unsigned kind = LLVMGetMDKindIDInContext(context, METADATA_UNION, sizeof METADATA_UNION - 1);
  bool changed = false;
  EACH_INSTRUCTION (slot, LLVMGetEntryBasicBlock(function)) {
    if (!LLVMIsAAllocaInst(slot)) continue;
    struct local local = {context, layout, slot, .word = LLVMPointerSize(layout)};
    if (!LLVMGetMetadata(slot, kind) && has_union(&local, LLVMGetAllocatedType(slot)))
      LLVMSetMetadata(slot, kind,
                      LLVMMetadataAsValue(context, LLVMMDNodeInContext2(context, NULL, 0)));
    local.has_union = LLVMGetMetadata(slot, kind);
    follow(&local, slot);
    changed |= keep_whole(&local);
    RELEASE(local.slices);
    RELEASE(local.starts);
  }
  return changed;
}
