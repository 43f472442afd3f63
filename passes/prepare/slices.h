/* How a function accesses one local, in the terms that decide where SROA will cut it. */
#ifndef TRICOLOR_SLICES_H
#define TRICOLOR_SLICES_H

#include <llvm-c/Core.h>
#include <llvm-c/Target.h>
#include <stdbool.h>

#include "support/collections.h"

enum { UNKNOWN_OFFSET = -1 };

/* SROA may cut bits, which are integers and copies, but not a value of any other type. A hidden
 * access goes through an address that SROA may yet see through. */
enum slice_kind { BITS, VALUE, VOLATILE, HIDDEN };
struct slice {
  enum slice_kind kind;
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
  bool has_union, is_held;
  ARRAY(struct slice) slices;
  ARRAY(LLVMValueRef) starts;
  struct map aliases; /* the offset at which each was followed */
};

/* Lists no slices if no word of it may hold a reference. */
struct local local_survey(LLVMValueRef slot);
void local_release(struct local *local);
/* Whether the word at this offset may hold a reference. */
bool local_is_candidate(const struct local *local, uint64_t word);

#endif
