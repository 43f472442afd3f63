/* Objects whose kind has a mark procedure or a disclaim procedure.
 *
 * A mark procedure may read memory that has no barriers, and expects a stopped world. So its
 * objects are leaves to the marker, and a pause ends a cycle only after it has run the procedure of
 * every one that is marked, old or young. */
#ifndef TRICOLOR_BOEHM_PROCEDURES_H
#define TRICOLOR_BOEHM_PROCEDURES_H

#include "heap/heap.h"
#include "include/gc/gc_disclaim.h"
#include "include/gc/gc_mark.h"

enum { MOST_KINDS = 64 };

/* Before the heap is made. */
void tri_procedures_prepare(void);
/* With the heap made and locked: gives a kind one procedure or the other. */
void tri_procedures_describe(int kind, GC_word descriptor, bool adds_size);
void tri_procedures_disclaim(int kind, GC_disclaim_proc procedure);

/* Notes a new object, which may be null, and returns it. No procedure sees any other cell. */
void *tri_procedures_adopt(void *object, int kind);
void tri_procedures_forget(struct cell cell);

/* If the caller is a mark procedure, shades the word's target and returns true. */
bool tri_procedures_shade(uintptr_t word);
/* Whether the caller is the disclaim procedure of this cell. */
bool tri_procedures_condemn(struct cell cell);

#endif
