/* May a write go into an object that the collector will not scan again? */
#ifndef TRICOLOR_ANALYSIS_MAY_BE_BLACK_H
#define TRICOLOR_ANALYSIS_MAY_BE_BLACK_H

#include "analysis/plan.h"
#include "support/solver.h"

/* What a pointer may point into is a set of these. */
enum {
  PLACE_ANY = 1,
  PLACE_ROOT = 2,
  PLACE_LEAF = 4,
  PLACE_SMALL = 8,   /* the start of a fresh, held object that is scanned whole */
  PLACE_INSIDE = 16, /* further into one */
  PLACE_LARGE = 32,  /* the start of any other fresh, held object */
  PLACE_NULL = 64,
  PLACE_STRAY = 128, /* anywhere, if a step has left its object: see support/strays.h */
  PLACE_FRESH = PLACE_SMALL | PLACE_INSIDE | PLACE_LARGE,
};
void describe_destination(struct solver *solver, LLVMValueRef value);
/* The places that a write may hit, and the value that must be held for the fresh ones. */
unsigned written_places(struct plan *plan, const struct write *write, LLVMValueRef *base);
/* Those places that need no insertion barrier under the contract. */
unsigned gray_places(const struct plan *plan);
/* Whether a pointer to these places may lead into a black (or old) object. */
bool may_be_black(const struct plan *plan, unsigned places);
/* Records the anchors that keep a fresh pointer held on its way from the allocator. */
void share_fresh_path(struct plan *plan, LLVMValueRef pointer);

#endif
