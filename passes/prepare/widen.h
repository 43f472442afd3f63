/* Rewrites a narrow access to a local as an access to its whole word. */
#ifndef TRICOLOR_PREPARE_WIDEN_H
#define TRICOLOR_PREPARE_WIDEN_H

#include "prepare/slices.h"
#include "support/pass.h"

/* Replaces the load or store of `slice`, which is that access's first. No scalar in it may have an
 * end inside a word unless it lies within that word. Those from `limit` on stay as they are. */
void widen_access(struct pass *pass, const struct local *local, const struct slice *slice,
                  uint64_t limit);

/* The scalar that the local's declared type has at `offset`; null in a union or in padding.
 * `*is_field` says that it is a struct's field, and not an array's element or the whole local. */
LLVMTypeRef declared_scalar(struct pass *pass, const struct local *local, uint64_t offset,
                            bool *is_field);

#endif
