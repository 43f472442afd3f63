/* The first step of marking untyped memory: picking out the words that point into the heap. */
#ifndef TRICOLOR_MARK_GATHER_H
#define TRICOLOR_MARK_GATHER_H

#include "base/base.h"

/* Gathering may write this many words beyond those that it keeps. */
enum { GATHER_SPILL = 8 };

/* Appends the offset in the heap of each target that the spans name, and returns the new end. The
 * spans are whole granules, and none is empty. */
typedef size_t *gatherer(const struct span *spans, const struct span *end, size_t *out);
/* The fastest that this processor can run. */
gatherer *tri_gatherer(void);

#endif
