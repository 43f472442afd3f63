/* The verifier: a stop-the-world trace of its own, which shares with the marker only the list of
 * roots and the description of cells. */
#ifndef TRICOLOR_VERIFY_H
#define TRICOLOR_VERIFY_H

#include "heap.h"

/* The marker found `word` in `slot` naming no cell. If a cell is made there later, that stale word
 * is not a lost reference. */
void tri_verify_note_stale(uintptr_t slot, uintptr_t word);
void tri_verify_poison(struct cell cell);

/* For pauses. */
void tri_verify_begin_major(void);
/* With every gray object on the work list or a pending card. */
void tri_verify_invariant(bool first_pause);
/* When marking has ended: aborts if anything reachable is white, and poisons the dead. */
void tri_verify_marks(bool major);

#endif
