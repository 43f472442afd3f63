/* The marker. An object is white if unmarked; gray if marked and waiting, on the work list or on a
 * pending or dirty card; and black otherwise. Only the holder of the work lock calls these. */
#ifndef TRICOLOR_MARK_H
#define TRICOLOR_MARK_H

#include "mark/feature.h"
#include "mark/scan.h"

/* Its list is the work list. */
extern struct marker tri_marker;
/* Any marker: adds what it has done to the totals, and takes that from the budget. */
void tri_mark_report(struct marker *marker, struct budget *budget);
bool tri_mark_has_gray(void);

void tri_mark_begin(bool major);
/* Drops all work: nothing is marked yet, or the cycle is given up. */
void tri_mark_discard(void);
void tri_mark_abandon(void);
/* True if no gray object is left, but for those on dirty cards. */
bool tri_mark_drain(struct budget *budget);
/* In a pause: the same, with all that the features' tracing adds. */
bool tri_mark_to_fixed_point(struct budget *budget);

/* Shades the target of a root, and gives the cell. */
enum root_target tri_mark_root(uintptr_t word, struct cell *cell);
/* Shades the target of a word that the collector cannot update or count, and pins it. */
void tri_mark_ambiguous(uintptr_t word);
/* For a marked object that a feature points at, and follows if it moves, but does not count. */
void tri_mark_uncounted(uintptr_t word);
/* Shades the target of a word that the collector will update by itself. */
void tri_mark_exact(uintptr_t word);
/* Shades all that the words of one cell point at, at once; true if any was white. */
bool tri_mark_scan(uintptr_t start, uintptr_t end);
/* See tri_scan_requeue. */
void tri_mark_requeue(uintptr_t start, uintptr_t end);

/* Adds to the count of features that must be told of every cell that turns gray. It is zero
 * outside pauses. */
void tri_mark_watch(int change);
void tri_mark_visit_gray(span_visitor *visit);

/* Words scanned, ever. Any thread may ask. */
size_t tri_mark_work(void);

#endif
