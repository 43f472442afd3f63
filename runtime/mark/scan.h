/* Scanning memory, and shading what it points at. */
#ifndef TRICOLOR_MARK_SCAN_H
#define TRICOLOR_MARK_SCAN_H

#include "heap/space.h"
#include "mark/steps.h"

/* What features ask of the marker. Only its careful path looks at these. */
struct mark_requests {
  bool pins;           /* record in tri_heap.pins the cells that ambiguous words name */
  bool pins_uncounted; /* and those that tri_mark_uncounted is given */
  bool layouts;        /* some spaces are CONTENTS_TYPED, although the program is not typed */
  bool counts_cells;   /* keep each block's live_cells */
  /* Given a cell of a BLOCK_FROM block: where its object now starts, or 0 if it is dead. */
  uintptr_t (*locate)(struct cell cell, bool exact);
  void (*note_stale)(uintptr_t slot, uintptr_t word); /* the word names no cell */
};
extern struct mark_requests tri_mark_requests;

void tri_marker_create(struct marker *marker, size_t capacity);

/* For pauses: as a cycle starts, and to count the features that must be told of each shading. */
void tri_scan_begin(bool major);
void tri_scan_watch(int change);

void tri_scan_push(struct marker *marker, uintptr_t start, uintptr_t end);
/* Shades the target of a word, which lies in `slot` unless that is 0. An exact one is healed; any
 * other pins its target. */
void tri_scan_word(struct marker *marker, uintptr_t slot, uintptr_t word, bool exact);
/* Shades the target without pinning it, and gives its cell. */
enum root_target { NO_TARGET, WAS_WHITE, WAS_MARKED };
enum root_target tri_scan_target(struct marker *marker, uintptr_t word, bool exact,
                                 struct cell *cell);
/* Shades all that the words of a span point at; true if any was white. */
bool tri_scan_span(struct marker *marker, uintptr_t start, uintptr_t end);
/* Turns the marked cells of a span gray again, as far as they lie within it. The span is whole
 * granules of one block or one object. */
void tri_scan_requeue(struct marker *marker, uintptr_t start, uintptr_t end);
/* Scans gray spans until none is left, or the marker's work reaches `goal`. */
void tri_scan_gray(struct marker *marker, size_t goal);

#endif
