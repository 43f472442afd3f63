/* Stops SROA from cutting a reference in two.
 *
 * Where a function touches part of a word of a local union, SROA keeps that word in pieces, even on
 * the paths that only copy it. No pause can see a reference in pieces, and no read barrier can heal
 * one. SROA never cuts a volatile access, so one volatile load keeps the word whole, in its stack
 * slot. Inlining and unrolling bring new accesses into view, so this runs before each SROA. */
#include "pipeline.h"
#include "references.h"

#define METADATA_UNION "tricolor.union"

enum { UNKNOWN_OFFSET = -1, MOST_UNKNOWN_WORDS = 64 };

/* SROA may cut bits, which are integers and copies, but not a value of any other type. */
enum kind { BITS, VALUE, VOLATILE, HIDDEN };
struct slice {
  enum kind kind;
  int64_t offset;
  uint64_t size;
};

struct local {
  LLVMTargetDataRef layout;
  LLVMValueRef slot;
  LLVMTypeRef type;
  uint64_t size, word;
  bool is_nameless; /* it has a union, but linking merged that type with a struct's */
  bool escapes;     /* so SROA leaves it alone, for now */
  ARRAY(struct slice) slices;
  ARRAY(LLVMValueRef) starts;
};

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

static bool is_in_union(const struct local *local, LLVMTypeRef type, uint64_t offset) {
  LLVMTypeKind kind = LLVMGetTypeKind(type);
  if (offset >= LLVMABISizeOfType(local->layout, type)) return false;
  if (kind == LLVMArrayTypeKind) {
    LLVMTypeRef element = LLVMGetElementType(type);
    return is_in_union(local, element, offset % LLVMABISizeOfType(local->layout, element));
  }
  if (kind != LLVMStructTypeKind) return false;
  unsigned field = LLVMElementAtOffset(local->layout, type, offset);
  return is_union(local, type) ||
         is_in_union(local, LLVMStructGetTypeAtIndex(type, field),
                     offset - LLVMOffsetOfElement(local->layout, type, field));
}

static void note_value(struct local *local, LLVMValueRef access, LLVMValueRef value,
                       int64_t offset) {
  LLVMTypeRef type = LLVMTypeOf(value);
  LLVMTypeKind kind = LLVMGetTypeKind(type);
  bool is_bits =
      kind == LLVMIntegerTypeKind || kind == LLVMStructTypeKind || kind == LLVMArrayTypeKind;
  if (is_scalable_type(type)) return;
  PUSH(local->slices, (struct slice){LLVMGetVolatile(access) ? VOLATILE
                                     : is_bits               ? BITS
                                                             : VALUE,
                                     offset, LLVMStoreSizeOfType(local->layout, type)});
}

/* SROA may yet see through a choice of addresses, or an address that is kept in another local. */
static bool hides_accesses(LLVMValueRef user) {
  return LLVMIsAPHINode(user) || LLVMIsASelectInst(user) ||
         (LLVMIsAStoreInst(user) && LLVMIsAAllocaInst(underlying_object(LLVMGetOperand(user, 1))));
}

static void follow(struct local *local, LLVMValueRef address) {
  int64_t offset = 0;
  if (bridge_strip_offset(address, &offset) != local->slot) offset = UNKNOWN_OFFSET;
  EACH_USE (use, address) {
    LLVMValueRef user = LLVMGetUser(use);
    int64_t size = (int64_t)local->size;
    if (LLVMIsAGetElementPtrInst(user) || LLVMIsAAddrSpaceCastInst(user)) {
      follow(local, user);
    } else if (LLVMIsALoadInst(user)) {
      note_value(local, user, user, offset);
    } else if (LLVMIsAStoreInst(user) && LLVMGetOperand(user, 0) != address) {
      note_value(local, user, LLVMGetOperand(user, 0), offset);
    } else if (LLVMIsAMemIntrinsic(user)) {
      ir_constant(LLVMGetOperand(user, 2), &size);
      PUSH(local->slices, (struct slice){BITS, offset, (uint64_t)size});
    } else if (ir_starts_with(ir_callee_name(user), "llvm.lifetime.start")) {
      PUSH(local->starts, user);
    } else if (hides_accesses(user)) {
      PUSH(local->slices, (struct slice){HIDDEN, UNKNOWN_OFFSET, 1});
    } else if (ir_is_call(user) ? !LLVMIsAIntrinsicInst(user) : LLVMIsAStoreInst(user) != NULL) {
      local->escapes = true;
    }
  }
}

static bool is_at_risk(struct local *local, uint64_t word) {
  bool is_copied = false, is_cut = false, is_cut_by_value = false, is_used_whole = false;
  EACH (access, local->slices) {
    uint64_t start = (uint64_t)access->offset, end = start + access->size;
    bool is_placed = access->offset >= 0;
    if (is_placed && (end <= word || start >= word + local->word)) continue;
    bool covers =
        is_placed ? start <= word && end >= word + local->word : access->size >= local->word;
    if (covers && is_placed && access->kind == VOLATILE) return false;
    is_copied |= access->kind == HIDDEN || (covers && access->kind == BITS);
    is_used_whole |= covers && is_placed && access->kind == VALUE;
    is_cut |= !covers;
    is_cut_by_value |= !covers && (!is_placed || access->kind != BITS);
  }
  /* With a whole value, and only bits for parts, the word becomes one integer in a register. */
  return is_copied && is_cut && (is_cut_by_value || !is_used_whole);
}

static void load_word_after(const struct local *local, LLVMValueRef place, uint64_t offset) {
  LLVMContextRef context = LLVMGetTypeContext(local->type);
  LLVMBuilderRef builder = LLVMCreateBuilderInContext(context);
  LLVMTypeRef word = LLVMIntPtrTypeInContext(context, local->layout);
  LLVMValueRef index = LLVMConstInt(word, offset, false), address = local->slot;
  while (LLVMIsAAllocaInst(LLVMGetNextInstruction(place))) place = LLVMGetNextInstruction(place);
  LLVMPositionBuilderBefore(builder, LLVMGetNextInstruction(place));
  if (offset)
    address =
        LLVMBuildInBoundsGEP2(builder, LLVMInt8TypeInContext(context), address, &index, 1, "");
  LLVMValueRef load = LLVMBuildLoad2(builder, word, address, "");
  LLVMSetVolatile(load, true);
  if (LLVMGetAlignment(local->slot) < local->word) LLVMSetAlignment(load, 1);
  LLVMDisposeBuilder(builder);
}

static bool keep_word(struct local *local, uint64_t offset) {
  uint64_t word = offset - offset % local->word;
  bool is_candidate = local->is_nameless ? word + local->word <= local->size
                                         : is_in_union(local, local->type, word);
  if (!is_candidate || !is_at_risk(local, word)) return false;
  EACH (start, local->starts) load_word_after(local, *start, word);
  PUSH(local->slices, (struct slice){VOLATILE, (int64_t)word, local->word});
  return true;
}

/* SROA takes apart a large local only where its offsets are in plain view. */
static bool keep_whole(struct local *local) {
  bool changed = false, is_small = local->size <= MOST_UNKNOWN_WORDS * local->word;
  if (!local->starts.count) PUSH(local->starts, local->slot);
  for (uint64_t offset = 0; is_small && offset < local->size; offset += local->word)
    changed |= keep_word(local, offset);
  for (size_t i = 0; !is_small && i < local->slices.count; i++) {
    struct slice access = local->slices.items[i];
    if (access.offset >= 0 && access.size % local->word)
      changed |= keep_word(local, (uint64_t)access.offset + access.size - 1);
  }
  return changed;
}

bool pipeline_keep_unions_whole(LLVMValueRef function) {
  LLVMTargetDataRef layout = LLVMGetModuleDataLayout(LLVMGetGlobalParent(function));
  LLVMContextRef context = LLVMGetModuleContext(LLVMGetGlobalParent(function));
  unsigned kind = LLVMGetMDKindIDInContext(context, METADATA_UNION, sizeof METADATA_UNION - 1);
  bool changed = false;
  EACH_INSTRUCTION (slot, LLVMGetEntryBasicBlock(function)) {
    if (!LLVMIsAAllocaInst(slot)) continue;
    struct local local = {layout, slot, LLVMGetAllocatedType(slot),
                          .word = LLVMPointerSize(layout)};
    local.is_nameless = !has_union(&local, local.type);
    if (local.is_nameless && !LLVMGetMetadata(slot, kind)) continue;
    LLVMSetMetadata(slot, kind,
                    LLVMMetadataAsValue(context, LLVMMDNodeInContext2(context, NULL, 0)));
    local.size = LLVMABISizeOfType(layout, local.type);
    follow(&local, slot);
    if (!local.escapes) changed |= keep_whole(&local);
    RELEASE(local.slices);
    RELEASE(local.starts);
  }
  return changed;
}
