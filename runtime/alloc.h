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
/* Visits the runs that were open since the last pause (Deferred), and starts the next list. */
void tri_alloc_take_recent(span_visitor *visit);
/* Whether the calling thread has allocated the cell of this span since the last pause. */
bool tri_alloc_is_recent(struct span span);
/* Marks a run's cells, for barriers under which new objects are black. */
void tri_alloc_blacken(uintptr_t start, uintptr_t end);

#endif
