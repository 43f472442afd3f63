/* Memory that the program has freed, and that need not wait for a cycle. */
#ifndef TRICOLOR_CYCLE_FREED_H
#define TRICOLOR_CYCLE_FREED_H

#include "heap/heap.h"

/* Lets the cell be allocated again, by this thread if it is small. During a cycle, only the default
 * barrier allows that. */
void tri_freed_add(struct cell cell);
/* A cell of the space that this thread has freed since the last pause, cleared; or null. */
void *tri_freed_take(unsigned space);

/* Notes that a large object may go, whatever points at it. The second frees all such, and is for an
 * allocation that would otherwise fail. */
void tri_freed_abandon(struct cell cell);
void tri_freed_release_abandoned(void);

#endif
