/* Allocation: each thread bumps through runs of free cells in blocks that it owns. */
#ifndef TRICOLOR_ALLOC_H
#define TRICOLOR_ALLOC_H

#include "thread.h"

/* Asked for memory when there is none; may be null. */
extern void *(*tri_out_of_memory)(size_t size);
/* Told of it first, in Boehm's manner; may be null. */
extern void (*tri_warning_hook)(char *format, unsigned long argument);

/* As tri_alloc_leaf, but a large object need not be zero. */
void *tri_alloc_uncleared(size_t size);

/* With the heap locked: gives up a thread's blocks. */
void tri_alloc_abandon(struct thread *thread);

/* The rest is for pauses. */

/* Visits the cells of every run that are still to be allocated. */
void tri_alloc_visit_open(span_visitor *visit);
/* What is left of the run that a lane is allocating from. */
struct patch tri_alloc_open_cells(struct thread *thread, const struct lane *lane);
/* Marks a run's cells, for barriers under which new objects are black. */
void tri_alloc_blacken(uintptr_t start, uintptr_t end);

#endif
