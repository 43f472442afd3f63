#include "prepare/slices.h"

#include "support/bridge.h"
#include "support/collections.h"
#include "support/ir.h"
#include "support/references.h"

/* On an alloca. Linking may merge a union's type with a struct's, and so lose its name. */
#define METADATA_UNION "tricolor.union"

enum { MOST_COMPARED_WORDS = 32, MOST_INDIRECTIONS = 4 };

/* ---- Which words may hold a reference */

/* IR shows only one member of a union, so any word of it may be a reference. Its type's alignment
 * says nothing: clang packs some C++ classes. */
static bool is_union(const struct local *local, LLVMTypeRef type) {
  return ir_is_union(type) && LLVMGetAlignment(local->slot) >= local->word &&
         LLVMABISizeOfType(local->layout, type) >= local->word;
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

bool local_is_candidate(const struct local *local, uint64_t word) {
  LLVMTypeRef type = LLVMGetAllocatedType(local->slot);
  if (!local->has_union || has_union(local, type)) return may_hold_reference(local, type, word);
  return word + local->word <= LLVMABISizeOfType(local->layout, type);
}

/* ---- How the local is accessed */

static LLVMTypeRef element_type(LLVMValueRef slot) {
  LLVMTypeRef type = LLVMGetAllocatedType(slot);
  while (LLVMGetTypeKind(type) == LLVMArrayTypeKind) type = LLVMGetElementType(type);
  return type;
}

/* SROA passes the cuts of another local on through a copy. That local guards its own references, so
 * any word that faces something else there counts as cut. */
static void note_partner(struct local *local, struct slice copy, LLVMValueRef address) {
  struct local other = {local->context, local->layout,
                        LLVMIsAAllocaInst(underlying_object(address)), .word = local->word};
  if (!other.slot || copy.size < local->word || copy.size > INT32_MAX) return;
  LLVMTypeRef type = element_type(other.slot);
  if (type == element_type(local->slot) && LLVMGetTypeKind(type) == LLVMStructTypeKind &&
      copy.size % LLVMABISizeOfType(local->layout, type) == 0)
    return;
  if (copy.offset < 0 || copy.size > MOST_COMPARED_WORDS * local->word) {
    PUSH(local->slices, (struct slice){HIDDEN, UNKNOWN_OFFSET, 0, NULL, NULL});
    return;
  }
  int64_t start = 0, word = (int64_t)local->word;
  bool is_known = bridge_strip_offset(address, &start) == other.slot && start >= 0;
  for (int64_t at = -copy.offset & (word - 1); at + word <= (int64_t)copy.size; at += word)
    if (!is_known || (start + at) % word || !local_is_candidate(&other, (uint64_t)(start + at)))
      PUSH(local->slices, (struct slice){VALUE, copy.offset + at, 1, copy.writer, NULL});
}

/* An index may put even a word-sized access off a word boundary. */
static void note_alignment(struct local *local, int64_t offset, uint64_t alignment) {
  if (offset < 0 && alignment < local->word)
    PUSH(local->slices, (struct slice){VALUE, UNKNOWN_OFFSET, 1, NULL, NULL});
}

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
  note_alignment(local, offset, LLVMGetAlignment(access));
  if (slice.kind != BITS || !LLVMIsALoadInst(value)) return;
  if (slice.writer) {
    note_partner(local, slice, LLVMGetOperand(value, 0));
    return;
  }
  EACH_USE (use, value)
    if (LLVMIsAStoreInst(LLVMGetUser(use)))
      note_partner(local, slice, LLVMGetOperand(LLVMGetUser(use), 1));
}

static void note_bytes(struct local *local, LLVMValueRef call, LLVMValueRef address,
                       int64_t offset) {
  int64_t size = 0;
  if (!ir_constant(LLVMGetOperand(call, 2), &size)) size = INT32_MAX + INT64_C(1);
  LLVMValueRef writer = LLVMGetOperand(call, 0) == address ? call : NULL;
  struct slice slice = {BITS, offset, (uint64_t)size, writer, NULL};
  PUSH(local->slices, slice);
  LLVMAttributeRef alignment = ir_call_attribute(call, writer ? 1 : 2, "align");
  note_alignment(local, offset, alignment ? LLVMGetEnumAttributeValue(alignment) : 1);
  if (!LLVMIsAMemSetInst(call)) note_partner(local, slice, LLVMGetOperand(call, writer ? 1 : 0));
}

static int64_t offset_after(LLVMValueRef step, LLVMValueRef address, int64_t offset) {
  int64_t before = 0, after = 0;
  if (offset < 0 || bridge_strip_offset(step, &after) != bridge_strip_offset(address, &before))
    return UNKNOWN_OFFSET;
  return offset + after - before < 0 ? UNKNOWN_OFFSET : offset + after - before;
}

/* Whether `alias` has more to tell. One that is reached at two offsets may be at any. */
static bool is_news(struct local *local, LLVMValueRef alias, unsigned loads, int64_t *offset) {
  enum { BIAS = 1 - UNKNOWN_OFFSET };
  const void *role = (const void *)(uintptr_t)loads;
  int64_t known = (int64_t)map_get_pair(&local->aliases, alias, role) - BIAS;
  if (known == *offset || known == UNKNOWN_OFFSET) return false;
  if (known >= 0) *offset = UNKNOWN_OFFSET;
  map_set_pair(&local->aliases, alias, role, (size_t)(*offset + BIAS));
  return true;
}

static void follow(struct local *local, LLVMValueRef address, int64_t offset);

static void follow_alias(struct local *local, LLVMValueRef alias, unsigned loads, int64_t offset);

/* The local into which `user` stores or copies, if any. */
static LLVMValueRef receiver(LLVMValueRef user) {
  return LLVMIsAAllocaInst(underlying_object(LLVMGetOperand(user, LLVMIsAStoreInst(user) ? 1 : 0)));
}

/* Any pointer that is loaded from `holder` may be the next step to the local. */
static void follow_holder(struct local *local, LLVMValueRef holder, unsigned loads,
                          int64_t offset) {
  EACH_USE (use, holder) {
    LLVMValueRef user = LLVMGetUser(use);
    if (LLVMIsALoadInst(user) && ir_is_pointer(user))
      follow_alias(local, user, loads - 1, offset);
    else if (LLVMIsAGetElementPtrInst(user) || LLVMIsAPHINode(user) || LLVMIsASelectInst(user))
      follow_alias(local, user, loads, offset);
    else if (LLVMIsAMemIntrinsic(user))
      follow_alias(local, receiver(user), loads, offset);
    else if (LLVMIsAStoreInst(user) && LLVMGetOperand(user, 0) == holder)
      follow_alias(local, receiver(user), loads + 1, offset);
  }
}

/* So many loads from `alias` may give the local's address plus `offset`. */
static void follow_alias(struct local *local, LLVMValueRef alias, unsigned loads, int64_t offset) {
  if (!alias || loads > MOST_INDIRECTIONS || !is_news(local, alias, loads, &offset)) return;
  if (loads)
    follow_holder(local, alias, loads, offset);
  else
    follow(local, alias, offset);
}

/* Following may miss an access, which is likely enough to matter only in a union. */
static void follow_hidden(struct local *local, LLVMValueRef user, int64_t offset) {
  LLVMValueRef alias = LLVMIsAStoreInst(user) ? receiver(user) : user;
  if (alias && local->has_union)
    PUSH(local->slices, (struct slice){HIDDEN, UNKNOWN_OFFSET, 0, NULL, NULL});
  else
    follow_alias(local, alias, alias != user, offset);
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

struct local local_survey(LLVMValueRef slot) {
  LLVMModuleRef module = LLVMGetGlobalParent(ir_function_of(slot));
  LLVMContextRef context = LLVMGetModuleContext(module);
  LLVMTargetDataRef layout = LLVMGetModuleDataLayout(module);
  LLVMTypeRef type = LLVMGetAllocatedType(slot);
  struct local local = {context, layout, slot, .word = LLVMPointerSize(layout)};
  unsigned kind = LLVMGetMDKindIDInContext(context, METADATA_UNION, sizeof METADATA_UNION - 1);
  if (!LLVMGetMetadata(slot, kind) && has_union(&local, type))
    LLVMSetMetadata(slot, kind,
                    LLVMMetadataAsValue(context, LLVMMDNodeInContext2(context, NULL, 0)));
  local.has_union = LLVMGetMetadata(slot, kind);
  if (local.has_union || has_any_reference(&local, type)) follow(&local, slot, 0);
  return local;
}

void local_release(struct local *local) {
  RELEASE(local->slices);
  RELEASE(local->starts);
  map_release(&local->aliases);
}
