/* The marker's inner loops, for small objects in untyped memory. Whether a word is a pointer, and
 * whether its target is white, are both unpredictable. So a batch of objects goes through steps,
 * each of which shortens a list without branching on the answer. */
#ifndef TRICOLOR_MARK_STEPS_H
#define TRICOLOR_MARK_STEPS_H

#include "heap/heap.h"

/* Bits that a marker wants to set in one word of the marks. */
struct claim {
  size_t word;
  uint64_t bits;
};

/* One thread's part in marking. */
struct marker {
  struct span *list, *bottom, *top, *end; /* its gray spans are [bottom, top) */
  size_t *offsets;                        /* a batch's words that point into the heap */
  size_t *others;                         /* and those of them whose blocks have no shortcut */
  struct claim *claims;
  struct span *batch; /* left on a stack, its addresses would later pass for roots */
  void (*overflow)(struct marker *marker, struct span span); /* takes what does not fit */
  bool is_shared;                                            /* other threads may be marking too */
  size_t bytes, work; /* marked, and words scanned, since they were last reported */
};
enum { OBJECT_COST = 2 /* in words */ };

INLINE size_t gray_count(const struct marker *marker) {
  return (size_t)(marker->top - marker->bottom);
}

enum {
  PIECE = 512, /* bytes of an object scanned at a time */
  BATCH = 48,  /* pieces scanned together */
};

/* Appends the offset in the heap of each target that the spans name, and returns the new end. It
 * may write one word more. Each span is one or more whole granules. */
size_t *tri_gather(const struct span *spans, const struct span *end, size_t *out);
/* Shades the targets of the marker's offsets, for all of which its list has room. It leaves some in
 * `others`, and returns their end. */
size_t *tri_shade_gathered(struct marker *marker, const size_t *end);

/* Steps would only slow a linked list down. This scans one gray span after another for as long as
 * there are few, and the marker's work is short of `goal`. It too may leave some in `others`. */
size_t *tri_follow_chain(struct marker *marker, size_t goal);
enum { CHAIN_WIDTH = 4 };

#endif
