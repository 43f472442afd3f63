/* The promise Held: what stacks and registers point at in one pause is scanned then, and again in
 * the next. The pass relies on it to leave out the barriers of fresh and already gray objects, so
 * the list outlives a cycle: the next pause may start a minor one, which trusts the marks that it
 * finds. */
#ifndef TRICOLOR_HELD_H
#define TRICOLOR_HELD_H

#include "heap/heap.h"

/* Shades the roots. */
struct root_work {
  size_t scanned, queued; /* words: of the roots, and for a second scan of what they hold */
};
struct root_work tri_held_scan_roots(bool first_pause);
/* If the heap has a table of pins: visits the cells that any roots pointed at in the latest pause.
 */
void tri_held_visit(void (*visit)(struct cell cell));
/* Whether the next pause will scan this span on their account. */
bool tri_held_covers(struct span span);

#endif
