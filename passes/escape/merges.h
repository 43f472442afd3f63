/* Lets objects that pass through phis become registers. */
#ifndef TRICOLOR_ESCAPE_MERGES_H
#define TRICOLOR_ESCAPE_MERGES_H

#include "escape/lifetime.h"

/* Whether every use of the pointer, phis apart if they are allowed, is an access at a constant
 * offset or a test for null. */
bool is_only_accessed(LLVMValueRef pointer, bool allows_phis);

/* The allocations and phis that phis connect with `object`, if each phi can be a move: it takes
 * only objects of `removed`, and only the sole pointer to each. Otherwise empty. */
values find_web(struct graph *graph, const struct object *object, object_set removed);

#endif
