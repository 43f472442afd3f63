/* Stops SROA from cutting a reference in two, or moving it off a word boundary.
 *
 * Where a function touches part of a word of a local, typically a union's narrow member, SROA keeps
 * that word in pieces, even on the paths that only copy it. No pause can see a reference in pieces,
 * and no read barrier can heal one. SROA never cuts a volatile access, so one volatile load keeps
 * the word whole, in its stack slot. If a part is also written, later passes could carry the parts
 * in registers and drop the slot's stores, so those become volatile too.
 *
 * If the cut word is data, such as the tag of { int tag; void *value; }, SROA gives all that
 * follows the cut one new slot, in which references are misaligned. A load of the next one cuts
 * there too.
 *
 * Inlining brings new accesses into view, so this runs several times. It trusts nothing that could
 * be deleted before the next SROA, such as an escape. */
#include "pipeline.h"
#include "references.h"

/* On an alloca. Linking may merge a union's type with a struct's, and so lose its name. */
#define METADATA_UNION "tricolor.union"

enum { UNKNOWN_OFFSET = -1, MEMORY_IS_VOLATILE = 3 /* the operand of memcpy and its kin */ };

/* SROA may cut bits, which are integers and copies, but not a value of any other type. A hidden
 * access goes through an address that SROA may yet see through. */
enum kind { BITS, VALUE, VOLATILE, HIDDEN };
struct slice {
  enum kind kind;
  int64_t offset;
  uint64_t size;
  LLVMValueRef writer; /* null for a read */
  LLVMTypeRef type;    /* null unless it is a load or store */
};

struct local {
  LLVMContextRef context;
  LLVMTargetDataRef layout;
  LLVMValueRef slot;
  uint64_t word;
  bool has_union, is_held, sroa_is_next;
  ARRAY(struct slice) slices;
  ARRAY(LLVMValueRef) starts;
  struct map aliases; /* the offset at which each was followed */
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

static bool has_any_reference(const struct local *local, LLVMTypeRef type) {
  LLVMTypeKind kind = LLVMGetTypeKind(type);
  if (may_hold_reference(local, type, 0)) return true;
  if (kind == LLVMArrayTypeKind) return has_any_reference(local, LLVMGetElementType(type));
  for (unsigned i = 0; kind == LLVMStructTypeKind && i < LLVMCountStructElementTypes(type); i++)
    if (has_any_reference(local, LLVMStructGetTypeAtIndex(type, i))) return true;
  return false;
}

/* ---- How the local is accessed */

static void note_value(struct local *local, LLVMValueRef access, LLVMValueRef value,
                       int64_t offset) {
  LLVMTypeRef type = LLVMTypeOf(value);
  LLVMTypeKind kind = LLVMGetTypeKind(type);
  bool is_bits =
      kind == LLVMIntegerTypeKind || kind == LLVMStructTypeKind || kind == LLVMArrayTypeKind;
  if (is_scalable_type(type)) return;
  struct slice slice = {is_bits ? BITS : VALUE, offset, LLVMStoreSizeOfType(local->layout, type),
                        LLVMIsAStoreInst(access), type};
  if (LLVMGetVolatile(access)) slice.kind = VOLATILE;
  PUSH(local->slices, slice);
}

static void note_bytes(struct local *local, LLVMValueRef call, LLVMValueRef address,
                       int64_t offset) {
  int64_t size = 0;
  if (!ir_constant(LLVMGetOperand(call, 2), &size)) size = INT32_MAX + INT64_C(1);
  LLVMValueRef writer = LLVMGetOperand(call, 0) == address ? call : NULL;
  PUSH(local->slices, (struct slice){BITS, offset, (uint64_t)size, writer, NULL});
}

static int64_t offset_after(LLVMValueRef step, LLVMValueRef address, int64_t offset) {
  int64_t before = 0, after = 0;
  if (offset < 0 || bridge_strip_offset(step, &after) != bridge_strip_offset(address, &before))
    return UNKNOWN_OFFSET;
  return offset + after - before < 0 ? UNKNOWN_OFFSET : offset + after - before;
}

/* Whether `alias` has more to tell. One that is reached at two offsets may be at any. */
static bool is_news(struct local *local, LLVMValueRef alias, bool is_holder, int64_t *offset) {
  enum { BIAS = 1 - UNKNOWN_OFFSET };
  const void *role = is_holder ? local->slot : NULL;
  int64_t known = (int64_t)map_get_pair(&local->aliases, alias, role) - BIAS;
  if (known == *offset || known == UNKNOWN_OFFSET) return false;
  if (known >= 0) *offset = UNKNOWN_OFFSET;
  map_set_pair(&local->aliases, alias, role, (size_t)(*offset + BIAS));
  return true;
}

static void follow(struct local *local, LLVMValueRef address, int64_t offset);

static void follow_alias(struct local *local, LLVMValueRef alias, int64_t offset) {
  if (is_news(local, alias, false, &offset)) follow(local, alias, offset);
}

/* Another local holds the address, so any pointer that is loaded from there may be it. */
static void follow_holder(struct local *local, LLVMValueRef holder, int64_t offset) {
  if (!is_news(local, holder, true, &offset)) return;
  EACH_USE (use, holder) {
    LLVMValueRef user = LLVMGetUser(use);
    if (LLVMIsALoadInst(user) && ir_is_pointer(user)) {
      follow_alias(local, user, offset);
    } else if (LLVMIsAGetElementPtrInst(user)) {
      follow_holder(local, user, offset);
    } else if (LLVMIsAMemIntrinsic(user)) {
      LLVMValueRef copy = LLVMIsAAllocaInst(underlying_object(LLVMGetOperand(user, 0)));
      if (copy) follow_holder(local, copy, offset);
    }
  }
}

/* Following may miss an access, which is likely enough to matter only in a union. */
static void follow_hidden(struct local *local, LLVMValueRef user, int64_t offset) {
  LLVMValueRef holder = LLVMIsAStoreInst(user) ? underlying_object(LLVMGetOperand(user, 1)) : NULL;
  if (holder && !LLVMIsAAllocaInst(holder)) return;
  if (local->has_union)
    PUSH(local->slices, (struct slice){HIDDEN, UNKNOWN_OFFSET, 0, NULL, NULL});
  else
    (holder ? follow_holder : follow_alias)(local, holder ? holder : user, offset);
}

static void follow(struct local *local, LLVMValueRef address, int64_t offset) {
  EACH_USE (use, address) {
    LLVMValueRef user = LLVMGetUser(use);
    if (LLVMIsAGetElementPtrInst(user) || LLVMIsAAddrSpaceCastInst(user)) {
      follow(local, user, offset_after(user, address, offset));
    } else if (LLVMIsALoadInst(user)) {
      note_value(local, user, user, offset);
    } else if (LLVMIsAStoreInst(user) && LLVMGetOperand(user, 0) != address) {
      note_value(local, user, LLVMGetOperand(user, 0), offset);
    } else if (LLVMIsAMemIntrinsic(user)) {
      note_bytes(local, user, address, offset);
    } else if (LLVMIsAPHINode(user) || LLVMIsASelectInst(user) || LLVMIsAStoreInst(user)) {
      follow_hidden(local, user, offset);
    } else if (ir_starts_with(ir_callee_name(user), "llvm.lifetime.start")) {
      if (underlying_object(address) == local->slot) PUSH(local->starts, user);
    } else if (ir_is_hold(user)) {
      local->is_held |= address == local->slot;
    }
  }
}

static bool covers(const struct local *local, const struct slice *slice, uint64_t word) {
  uint64_t start = (uint64_t)slice->offset;
  if (slice->offset < 0) return slice->size >= local->word;
  return start <= word && start + slice->size >= word + local->word;
}

static bool is_kept(struct local *local, uint64_t word) {
  EACH (slice, local->slices)
    if (slice->kind == VOLATILE && slice->offset >= 0 && covers(local, slice, word)) return true;
  return false;
}

static bool is_copied_whole(struct local *local, uint64_t word) {
  EACH (slice, local->slices)
    if (slice->kind == BITS && covers(local, slice, word)) return true;
  return false;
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

static LLVMValueRef load_word_after(const struct local *local, LLVMValueRef place, uint64_t offset,
                                    LLVMTypeRef type) {
  LLVMBuilderRef builder = builder_after(local, place);
  LLVMTypeRef word = LLVMIntPtrTypeInContext(local->context, local->layout);
  LLVMTypeRef byte = LLVMInt8TypeInContext(local->context);
  LLVMValueRef index = LLVMConstInt(word, offset, false), address = local->slot;
  if (offset) address = LLVMBuildInBoundsGEP2(builder, byte, address, &index, 1, "");
  LLVMValueRef load = LLVMBuildLoad2(builder, type ? type : word, address, "");
  if (LLVMGetAlignment(local->slot) < local->word) LLVMSetAlignment(load, 1);
  LLVMDisposeBuilder(builder);
  return load;
}

static void note_kept(struct local *local, uint64_t word) {
  PUSH(local->slices, (struct slice){VOLATILE, (int64_t)word, local->word, NULL, NULL});
}

static void keep_in_slot(struct local *local, uint64_t word) {
  EACH (start, local->starts) LLVMSetVolatile(load_word_after(local, *start, word, NULL), true);
  note_kept(local, word);
}

static bool keep_stores(struct local *local, uint64_t word) {
  LLVMValueRef yes = LLVMConstAllOnes(LLVMInt1TypeInContext(local->context));
  bool changed = false;
  EACH (slice, local->slices) {
    uint64_t start = (uint64_t)slice->offset;
    if (!slice->writer || slice->kind == VOLATILE) continue;
    if (slice->offset >= 0 && (start >= word + local->word || start + slice->size <= word))
      continue;
    if (LLVMIsAStoreInst(slice->writer)) {
      changed |= !LLVMGetVolatile(slice->writer);
      LLVMSetVolatile(slice->writer, true);
    } else {
      changed |= LLVMGetOperand(slice->writer, MEMORY_IS_VOLATILE) != yes;
      LLVMSetOperand(slice->writer, MEMORY_IS_VOLATILE, yes);
    }
  }
  return changed;
}

static bool is_candidate(const struct local *local, uint64_t word) {
  LLVMTypeRef type = LLVMGetAllocatedType(local->slot);
  if (!local->has_union || has_union(local, type)) return may_hold_reference(local, type, word);
  return word + local->word <= LLVMABISizeOfType(local->layout, type);
}

static bool keep_word(struct local *local, uint64_t edge, bool is_written) {
  uint64_t word = edge - edge % local->word;
  if (word == edge || !is_candidate(local, word)) return false;
  bool is_new = !is_kept(local, word);
  if (is_new && !is_copied_whole(local, word)) return false;
  if (is_new) keep_in_slot(local, word);
  return (is_written && keep_stores(local, word)) || is_new;
}

/* How far the copies reach that run on from `edge`. A fill carries no reference. */
static uint64_t reach_of_copies(struct local *local, uint64_t edge) {
  uint64_t end = 0;
  EACH (slice, local->slices) {
    if (slice->kind != BITS || slice->size <= local->word || slice->offset > (int64_t)edge ||
        (slice->writer && LLVMIsAMemSetInst(slice->writer)))
      continue;
    uint64_t reach = (slice->offset < 0 ? edge : (uint64_t)slice->offset) + slice->size;
    if (reach > end) end = reach;
  }
  uint64_t size = LLVMABISizeOfType(local->layout, LLVMGetAllocatedType(local->slot));
  return end < size ? end : size;
}

static bool realign_after(struct local *local, uint64_t edge) {
  if (edge % local->word == 0) return false;
  uint64_t word = edge - edge % local->word + local->word, end = reach_of_copies(local, edge);
  while (word < end && !is_candidate(local, word)) word += local->word;
  if (word >= end || is_kept(local, word)) return false;
  if (!local->sroa_is_next) {
    keep_in_slot(local, word);
    return true;
  }
  /* An unused load lasts until then, and still lets the word live in a register. */
  LLVMTypeRef type = NULL;
  EACH (slice, local->slices)
    if (slice->type && slice->offset == (int64_t)word && slice->size == local->word)
      type = slice->type;
  load_word_after(local, local->slot, word, type);
  note_kept(local, word);
  return true;
}

static bool keep_whole(struct local *local) {
  bool changed = !local->is_held && may_be_cut_anywhere(local);
  if (changed) {
    LLVMBuilderRef builder = builder_after(local, local->slot);
    ir_build_hold(builder, local->slot);
    LLVMDisposeBuilder(builder);
  }
  if (!local->starts.count) PUSH(local->starts, local->slot);
  for (size_t i = 0; i < local->slices.count; i++) {
    struct slice slice = local->slices.items[i];
    if (slice.offset < 0) continue;
    changed |= keep_word(local, (uint64_t)slice.offset, slice.writer);
    changed |= keep_word(local, (uint64_t)slice.offset + slice.size, slice.writer);
  }
  for (size_t i = 0; i < local->slices.count; i++) {
    struct slice slice = local->slices.items[i];
    if (slice.offset < 0) continue;
    changed |= realign_after(local, (uint64_t)slice.offset);
    changed |= realign_after(local, (uint64_t)slice.offset + slice.size);
  }
  return changed;
}

bool pipeline_keep_unions_whole(LLVMValueRef function, bool sroa_is_next) {
  LLVMModuleRef module = LLVMGetGlobalParent(function);
  LLVMContextRef context = LLVMGetModuleContext(module);
  LLVMTargetDataRef layout = LLVMGetModuleDataLayout(module);
  unsigned kind = LLVMGetMDKindIDInContext(context, METADATA_UNION, sizeof METADATA_UNION - 1);
  bool changed = false;
  EACH_INSTRUCTION (slot, LLVMGetEntryBasicBlock(function)) {
    if (!LLVMIsAAllocaInst(slot)) continue;
    struct local local = {context, layout, slot, .word = LLVMPointerSize(layout),
                          .sroa_is_next = sroa_is_next};
    if (!LLVMGetMetadata(slot, kind) && has_union(&local, LLVMGetAllocatedType(slot)))
      LLVMSetMetadata(slot, kind,
                      LLVMMetadataAsValue(context, LLVMMDNodeInContext2(context, NULL, 0)));
    local.has_union = LLVMGetMetadata(slot, kind);
    if (!local.has_union && !has_any_reference(&local, LLVMGetAllocatedType(slot))) continue;
    follow(&local, slot, 0);
    changed |= keep_whole(&local);
    RELEASE(local.slices);
    RELEASE(local.starts);
    map_release(&local.aliases);
  }
  return changed;
}
