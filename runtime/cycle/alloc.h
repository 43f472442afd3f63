/* Allocation, and the collection that it pays for. */
#ifndef TRICOLOR_ALLOC_H
#define TRICOLOR_ALLOC_H

#include "base/base.h"

/* Asked for memory when there is none; may be null. */
extern void *(*tri_out_of_memory)(size_t size);
/* Told of it first, in Boehm's manner; may be null. */
extern void (*tri_warning_hook)(char *format, unsigned long argument);

/* As tri_alloc, for a caller that has barriers. */
EXPORT void *tri_inner_tri_alloc(size_t size);
/* As tri_alloc_leaf, but a large object need not be zero. */
void *tri_alloc_uncleared(size_t size);
/* As tri_alloc or tri_alloc_uncleared, but it looks first for a cell that this thread has freed. */
void *tri_alloc_reusing(size_t size, bool leaf);
/* From a space that tri_space_add made for the class of `size`. */
void *tri_alloc_in(unsigned space, size_t size);

#endif
