/* Lists the bytes of a local that each of its accesses touches. */
#ifndef TRICOLOR_PREPARE_SLICES_H
#define TRICOLOR_PREPARE_SLICES_H

#include "support/collections.h"
#include "support/pass.h"

/* An aggregate's access has one slice for each scalar in it. */
struct slice {
  LLVMValueRef access; /* a load, a store, a copy or a fill */
  uint64_t offset, size;
  bool can_rewrite; /* it is a plain load or store, of this local alone */
};

struct local {
  LLVMValueRef slot;
  uint64_t size;
  ARRAY(struct slice) slices; /* those of one access are adjacent */
  bool is_opaque;             /* it has a use that the slices do not describe */
  bool is_merged;             /* its address goes into a phi or select */
};

/* The size of a local whose size is not a constant is zero. */
struct local local_survey(struct pass *pass, LLVMValueRef slot);

/* The members of a struct or array. Any other type has none. */
uint64_t member_count(LLVMTypeRef type);
/* Adds the member's offset to `*offset`. */
LLVMTypeRef member_at(struct pass *pass, LLVMTypeRef type, unsigned index, uint64_t *offset);
bool is_aggregate(LLVMTypeRef type);

#endif
