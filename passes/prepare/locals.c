/* SROA turns a local into registers, and cuts it wherever an access begins or ends. A cut inside a
 * word could leave a reference in halves, or move what follows off its word boundary, and no pause
 * would see it. So SROA is given nothing to cut. Just before each run of it, every local that is
 * ever accessed by a whole word is in one of two states:
 *
 *   - it is word-aligned and, up to its last such word, every access begins and ends on a word
 *     boundary, the narrow ones having been widened;
 *   - it escapes for that run, so SROA leaves it alone.
 *
 * A use that is not understood means the second. Only structs of narrow numbers, and those
 * with a packed pointer, are exempt. */
#include "prepare/locals.h"

#include <string.h>

#include "prepare/slices.h"
#include "prepare/widen.h"
#include "support/build.h"
#include "support/collections.h"
#include "support/ir.h"
#include "support/pass.h"
#include "support/references.h"

/* On a hold that lasts for one run. */
#define METADATA_ESCAPE "tricolor.escape"
/* On a local whose type is plain data: "declared", or "cut" if SROA made up that type. */
#define METADATA_ORIGIN "tricolor.origin"

static unsigned kind_named(struct pass *pass, const char *name) {
  return LLVMGetMDKindIDInContext(pass->context, name, (unsigned)strlen(name));
}

/* ---- Plain data, such as a point */

/* An array of narrow integers may be a buffer. */
static bool is_plain_data(struct pass *pass, LLVMTypeRef type, bool is_field) {
  if (LLVMGetTypeKind(type) == LLVMArrayTypeKind)
    return is_plain_data(pass, LLVMGetElementType(type), false);
  if (LLVMGetTypeKind(type) != LLVMStructTypeKind)
    return LLVMGetTypeKind(lane_type(type)) == LLVMFloatTypeKind ||
           (is_field && lane_type(type) == type && is_narrow(pass, type));
  /* Another front end's struct may stand for a union, and a nameless one is how the ABI passes it.
   */
  bool is_declared = ir_is_named_struct(type, "struct.") || ir_is_named_struct(type, "class.");
  for (unsigned i = 0; i < member_count(type); i++)
    if (!is_plain_data(pass, LLVMStructGetTypeAtIndex(type, i), is_declared)) return false;
  return !ir_is_union(type);
}

/* Gives a local of plain data the origin, unless it has one. Returns whether it is declared so. */
static bool note_origin(struct pass *pass, LLVMValueRef slot, const char *origin) {
  LLVMTypeRef type = LLVMGetAllocatedType(slot);
  if (fixed_size(pass, type) < pass->word_size || !is_plain_data(pass, type, false)) return false;
  unsigned kind = kind_named(pass, METADATA_ORIGIN);
  if (!LLVMGetMetadata(slot, kind)) LLVMSetMetadata(slot, kind, ir_string_node(pass, origin));
  return LLVMGetMetadata(slot, kind) == ir_string_node(pass, "declared");
}

static bool may_be_guarded(const struct map *data, LLVMValueRef address) {
  LLVMValueRef object = underlying_object(address);
  return LLVMIsAPHINode(object) || LLVMIsASelectInst(object) || LLVMIsABitCastInst(object) ||
         (LLVMIsAAllocaInst(object) && !map_get(data, object));
}

static bool copies_with_guarded(const struct map *data, LLVMValueRef access) {
  if (LLVMIsAMemIntrinsic(access))
    return may_be_guarded(data, LLVMGetOperand(access, 0)) ||
           may_be_guarded(data, LLVMGetOperand(access, 1));
  if (LLVMIsAStoreInst(access))
    return LLVMIsALoadInst(LLVMGetOperand(access, 0)) &&
           may_be_guarded(data, LLVMGetOperand(LLVMGetOperand(access, 0), 0));
  EACH_USE (use, access)
    if (LLVMIsAStoreInst(LLVMGetUser(use)) &&
        may_be_guarded(data, LLVMGetOperand(LLVMGetUser(use), 1)))
      return true;
  return false;
}

/* Cuts travel through copies, so plain data is exempt only if all that it is copied with is. */
static bool loses_exemption(struct pass *pass, const struct map *data, LLVMValueRef slot) {
  struct local local = local_survey(pass, slot);
  bool loses = local.is_merged || local.is_opaque;
  EACH (slice, local.slices)
    loses = loses || (slice->size >= pass->word_size && copies_with_guarded(data, slice->access));
  RELEASE(local.slices);
  return loses;
}

typedef ARRAY(LLVMValueRef) slots;

static struct map exempt_locals(struct pass *pass, slots all) {
  struct map data = {0};
  EACH (slot, all)
    if (note_origin(pass, *slot, "declared")) map_set(&data, *slot, true);
  for (bool changed = true; changed;) {
    changed = false;
    EACH (slot, all) {
      if (!map_get(&data, *slot) || !loses_exemption(pass, &data, *slot)) continue;
      map_set(&data, *slot, false);
      changed = true;
    }
  }
  return data;
}

/* ---- One local */

/* The end of the last word that is accessed whole. No reference lies beyond it. */
static uint64_t limit_of(struct pass *pass, const struct local *local) {
  uint64_t limit = 0;
  EACH (slice, local->slices) {
    uint64_t end = slice->offset + slice->size;
    if (slice->size >= pass->word_size && !LLVMIsAMemSetInst(slice->access) && end > limit)
      limit = end;
  }
  return limit - limit % pass->word_size;
}

static bool cuts_word(struct pass *pass, const struct slice *slice, uint64_t limit) {
  uint64_t end = slice->offset + slice->size;
  return (slice->offset % pass->word_size && slice->offset < limit) ||
         (end % pass->word_size && end < limit);
}

static bool can_widen_all(struct pass *pass, const struct local *local, uint64_t limit) {
  EACH (slice, local->slices)
    if (cuts_word(pass, slice, limit) &&
        !(slice->can_rewrite && slice->offset % pass->word_size + slice->size <= pass->word_size))
      return false;
  return true;
}

static bool widen_all(struct pass *pass, const struct local *local, uint64_t limit) {
  const struct slice *first = local->slices.items;
  LLVMValueRef widened = NULL;
  EACH (slice, local->slices) {
    if (slice->access != first->access) first = slice;
    if (slice->access == widened || !cuts_word(pass, slice, limit)) continue;
    widened = slice->access;
    widen_access(pass, local, first, limit);
  }
  return widened;
}

static bool is_piece(struct pass *pass, LLVMValueRef value) {
  return LLVMIsALoadInst(value) ||
         (LLVMIsATruncInst(value) && !is_narrow(pass, LLVMTypeOf(LLVMGetOperand(value, 0))));
}

/* Whether the source itself may copy a reference into the local in pieces: into a declared pointer,
 * or into all of a word that may be a buffer. Then only memory ever has it whole. */
static bool is_assembled(struct pass *pass, const struct local *local) {
  struct map copied = {0}; /* a word to the mask of its bytes */
  bool found = false;
  EACH (slice, local->slices) {
    LLVMValueRef value = LLVMIsAStoreInst(slice->access) ? LLVMGetOperand(slice->access, 0) : NULL;
    if (found || !value || slice->size >= pass->word_size || LLVMIsAConstant(value) ||
        LLVMGetTypeKind(LLVMTypeOf(value)) != LLVMIntegerTypeKind)
      continue;
    bool is_field = false;
    LLVMTypeRef declared = declared_scalar(pass, local, slice->offset, &is_field);
    found = declared && is_field && LLVMGetTypeKind(declared) == LLVMPointerTypeKind;
    if (found || !is_piece(pass, value) || (declared && is_field && is_narrow(pass, declared)))
      continue;
    const void *word = (const void *)(uintptr_t)(slice->offset / pass->word_size + 1);
    size_t bytes = map_get(&copied, word) | (((size_t)1 << slice->size) - 1)
                                                << slice->offset % pass->word_size;
    map_set(&copied, word, bytes);
    found = bytes == ((size_t)1 << pass->word_size) - 1;
  }
  map_release(&copied);
  return found;
}

static LLVMValueRef escape(struct pass *pass, LLVMValueRef slot) {
  ir_after(pass, slot);
  ir_hold(pass, slot);
  return LLVMGetNextInstruction(slot);
}

/* In memory no pause would see such a pointer, so its one chance is to become a register. */
static bool has_packed_pointer(struct pass *pass, LLVMTypeRef type, uint64_t offset) {
  if (LLVMGetTypeKind(type) == LLVMPointerTypeKind) return offset % pass->word_size;
  for (unsigned i = 0; LLVMGetTypeKind(type) == LLVMStructTypeKind && i < member_count(type); i++)
    if (has_packed_pointer(pass, LLVMStructGetTypeAtIndex(type, i),
                           offset + LLVMOffsetOfElement(pass->layout, type, i)))
      return true;
  return false;
}

static bool guard_local(struct pass *pass, const struct local *local) {
  if (local->size < pass->word_size ||
      has_packed_pointer(pass, LLVMGetAllocatedType(local->slot), 0))
    return false;
  bool changed = LLVMGetAlignment(local->slot) < pass->word_size;
  if (changed) LLVMSetAlignment(local->slot, pass->word_size);
  if (!local->is_opaque && is_assembled(pass, local))
    return escape(pass, local->slot); /* for good */
  uint64_t limit = limit_of(pass, local);
  if (!local->is_opaque && can_widen_all(pass, local, limit))
    return widen_all(pass, local, limit) || changed;
  LLVMSetMetadata(escape(pass, local->slot), kind_named(pass, METADATA_ESCAPE),
                  ir_string_node(pass, ""));
  return changed;
}

/* ---- A function. SROA looks only at the entry block's locals. */

bool locals_guard(LLVMValueRef function) {
  struct pass pass;
  pass_begin(&pass, LLVMGetGlobalParent(function), NULL);
  slots all = {0};
  EACH_INSTRUCTION (slot, LLVMGetEntryBasicBlock(function))
    if (LLVMIsAAllocaInst(slot)) PUSH(all, slot);
  struct map data = exempt_locals(&pass, all);
  bool changed = false;
  EACH (slot, all) {
    if (map_get(&data, *slot)) continue;
    struct local local = local_survey(&pass, *slot);
    changed |= guard_local(&pass, &local);
    RELEASE(local.slices);
  }
  map_release(&data);
  RELEASE(all);
  pass_end(&pass);
  return changed;
}

void locals_unguard(LLVMValueRef function) {
  struct pass pass;
  pass_begin(&pass, LLVMGetGlobalParent(function), NULL);
  unsigned escape_kind = kind_named(&pass, METADATA_ESCAPE);
  /* SROA may have split the entry block. */
  EACH_BLOCK (block, function)
    for (LLVMValueRef next = LLVMGetFirstInstruction(block), instruction; (instruction = next);) {
      next = LLVMGetNextInstruction(instruction);
      if (LLVMIsAAllocaInst(instruction)) note_origin(&pass, instruction, "cut");
      if (LLVMIsACallInst(instruction) && LLVMGetMetadata(instruction, escape_kind))
        LLVMInstructionEraseFromParent(instruction);
    }
  pass_end(&pass);
}
