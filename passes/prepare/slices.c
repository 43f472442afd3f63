#include "prepare/slices.h"

#include "support/bridge.h"
#include "support/collections.h"
#include "support/ir.h"
#include "support/pass.h"
#include "support/references.h"

/* Beyond this, an aggregate's members are not listed. */
enum { MOST_MEMBERS = 256 };

struct survey {
  struct pass *pass;
  struct local local;
  struct map merges; /* a phi or select to 1 + the offset at which it was followed */
};

bool is_aggregate(LLVMTypeRef type) {
  return LLVMGetTypeKind(type) == LLVMStructTypeKind || LLVMGetTypeKind(type) == LLVMArrayTypeKind;
}

uint64_t member_count(LLVMTypeRef type) {
  if (LLVMGetTypeKind(type) == LLVMArrayTypeKind) return LLVMGetArrayLength2(type);
  return is_aggregate(type) ? LLVMCountStructElementTypes(type) : 0;
}

LLVMTypeRef member_at(struct pass *pass, LLVMTypeRef type, unsigned index, uint64_t *offset) {
  if (LLVMGetTypeKind(type) == LLVMArrayTypeKind) {
    *offset += index * LLVMABISizeOfType(pass->layout, LLVMGetElementType(type));
    return LLVMGetElementType(type);
  }
  *offset += LLVMOffsetOfElement(pass->layout, type, index);
  return LLVMStructGetTypeAtIndex(type, index);
}

static void add_slice(struct local *local, struct slice slice) {
  if (slice.offset > local->size || slice.size > local->size - slice.offset)
    local->is_opaque = true;
  else if (slice.size)
    PUSH(local->slices, slice);
}

static void add_value(struct survey *survey, struct slice slice, LLVMTypeRef type) {
  if (is_scalable_type(type) || member_count(type) > MOST_MEMBERS) {
    survey->local.is_opaque = true;
  } else if (is_aggregate(type)) {
    for (unsigned i = 0; i < member_count(type); i++) {
      struct slice member = slice;
      LLVMTypeRef member_type = member_at(survey->pass, type, i, &member.offset);
      add_value(survey, member, member_type);
    }
  } else {
    slice.size = LLVMStoreSizeOfType(survey->pass->layout, type);
    if (slice.size < survey->pass->word_size &&
        LLVMGetTypeKind(lane_type(type)) == LLVMPointerTypeKind)
      slice.can_rewrite = false;
    add_slice(&survey->local, slice);
  }
}

static void add_access(struct survey *survey, LLVMValueRef access, uint64_t offset,
                       bool is_direct) {
  bool is_plain =
      !LLVMGetVolatile(access) && LLVMGetOrdering(access) == LLVMAtomicOrderingNotAtomic;
  add_value(survey, (struct slice){access, offset, 0, is_direct && is_plain},
            LLVMTypeOf(LLVMIsALoadInst(access) ? access : LLVMGetOperand(access, 0)));
}

static bool is_new_merge(struct survey *survey, LLVMValueRef merge, uint64_t offset) {
  size_t known = map_get(&survey->merges, merge);
  survey->local.is_merged = true;
  survey->local.is_opaque |= known && known != offset + 1;
  map_set(&survey->merges, merge, offset + 1);
  return !known;
}

static void follow(struct survey *survey, LLVMValueRef address, uint64_t offset, bool is_direct) {
  EACH_USE (use, address) {
    LLVMValueRef user = LLVMGetUser(use);
    int64_t constant = 0;
    if (LLVMIsAGetElementPtrInst(user) && bridge_constant_step(user, &constant)) {
      follow(survey, user, offset + (uint64_t)constant, is_direct);
    } else if (LLVMIsABitCastInst(user) || LLVMIsAAddrSpaceCastInst(user)) {
      follow(survey, user, offset, is_direct);
    } else if (LLVMIsAPHINode(user) || LLVMIsASelectInst(user)) {
      if (offset > survey->local.size)
        survey->local.is_opaque = true;
      else if (is_new_merge(survey, user, offset))
        follow(survey, user, offset, false);
    } else if (LLVMIsALoadInst(user) ||
               (LLVMIsAStoreInst(user) && use == LLVMGetOperandUse(user, 1))) {
      add_access(survey, user, offset, is_direct);
    } else if (LLVMIsAMemIntrinsic(user) && ir_constant(LLVMGetOperand(user, 2), &constant)) {
      add_slice(&survey->local, (struct slice){user, offset, (uint64_t)constant, false});
    } else if (!ir_starts_with(ir_callee_name(user), "llvm.lifetime.")) {
      survey->local.is_opaque = true;
    }
  }
}

struct local local_survey(struct pass *pass, LLVMValueRef slot) {
  struct survey survey = {.pass = pass, .local.slot = slot};
  LLVMTypeRef type = LLVMGetAllocatedType(slot);
  int64_t count = 0;
  if (!is_scalable_type(type) && ir_constant(LLVMGetOperand(slot, 0), &count))
    survey.local.size = (uint64_t)count * LLVMABISizeOfType(pass->layout, type);
  if (survey.local.size >= pass->word_size) follow(&survey, slot, 0, true);
  map_release(&survey.merges);
  return survey.local;
}
