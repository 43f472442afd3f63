/* libgc's kinds of object. Each kind that a program makes has spaces of its own. */
#ifndef TRICOLOR_BOEHM_KINDS_H
#define TRICOLOR_BOEHM_KINDS_H

#include "heap/heap.h"

/* libgc's numbers, after GC_I_PTRFREE and GC_I_NORMAL. */
enum { UNCOLLECTABLE = 2, ATOMIC_UNCOLLECTABLE, FIRST_CUSTOM };

void *tri_kind_allocate(size_t size, int kind);
/* Whether the object is uncollectable makes no difference. */
int tri_kind_of(struct cell cell);

#endif
