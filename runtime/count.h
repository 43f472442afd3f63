/* Reference counts (barrier=rc).
 *
 * The count of an object from tri_new is the number of layout references to it, in any object that
 * has not been stripped. Roots are not counted but looked at in the pause, and the marker pins what
 * an ambiguous word names, which saturates it until the next major cycle. Counts wrap, and may be
 * one off while a thread is between a store and its count: that thread holds both values. */
#ifndef TRICOLOR_COUNT_H
#define TRICOLOR_COUNT_H

#include "base.h"

/* With pauses postponed: adds `change` to the targets of the references within the span. */
void tri_count_span(uintptr_t start, uintptr_t end, int change);
/* Some count may be too low, so from now on only tracing frees objects. */
void tri_count_distrust(void);

/* For pauses. */
void tri_count_renew(void); /* a major cycle starts */
void tri_count_reclaim(bool major);

#endif
