/* Writes that no inline barrier can cover as they stand. */
#ifndef TRICOLOR_LOWER_REWRITE_H
#define TRICOLOR_LOWER_REWRITE_H

#include "analysis/plan.h"
#include "support/pass.h"

void expand_gc_intrinsics(struct pass *pass);
/* Hands the whole write to libtricolor, and deletes it. */
void rewrite_as_call(struct plan *plan, const struct write *write);
/* Replaces the write by a loop over its lanes, and returns the loop's store. */
struct write rewrite_as_lanes(struct plan *plan, const struct write *write);
/* Has a loop do a copy or fill if it is of whole words, and returns the loop's store. */
struct write rewrite_as_words(struct plan *plan, const struct write *write);

#endif
