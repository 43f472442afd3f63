/* The marker. An object is white if unmarked; gray if marked and waiting, on the work list or on a
 * pending or dirty card; and black otherwise. Only the holder of the work lock calls these. */
#ifndef TRICOLOR_MARK_H
#define TRICOLOR_MARK_H

#include "space.h"

/* Marking stops after `words`, or once it has done `at_least` and the deadline has passed. */
struct budget {
  size_t words, at_least;
  uint64_t deadline;
};
#define UNLIMITED ((struct budget){SIZE_MAX, 0, UINT64_MAX})

void tri_mark_begin(bool major);
/* Drops all work: nothing is marked yet, or the cycle is given up. */
void tri_mark_discard(void);
void tri_mark_abandon(void);
/* True if no gray object is left, but for those on dirty cards. */
bool tri_mark_drain(struct budget *budget);

/* Shades the target of a root, and gives the cell; false if there is none. */
bool tri_mark_root(uintptr_t word, struct cell *cell);
/* Shades the target of a word that the collector cannot update or count, and pins it. */
void tri_mark_ambiguous(uintptr_t word);
/* Shades the target of a word that the collector will update by itself. */
void tri_mark_exact(uintptr_t word);
/* Shades all that the words of one cell point at, at once; true if any was white. */
bool tri_mark_scan(uintptr_t start, uintptr_t end);
/* Turns the marked cells of a span gray again, as far as they lie within it. The span is whole
 * granules of one block or one object. */
void tri_mark_requeue(uintptr_t start, uintptr_t end);

/* If set, told of every cell that turns from white to gray. */
void tri_mark_watch(void (*watcher)(uintptr_t start));
void tri_mark_visit_gray(span_visitor *visit);

/* Bytes marked since the last major cycle began. Any thread may call these three. */
size_t tri_mark_bytes(void);
void tri_mark_add_bytes(size_t bytes);
/* Words scanned, ever. */
size_t tri_mark_work(void);

#endif
