/* Reference counts (barrier=rc).
 *
 * The count of an object from tri_new is the number of layout references to it, in any object that
 * has not been stripped. Roots are not counted but looked at in the pause, and the marker pins what
 * an ambiguous word names, which saturates it until the next major cycle. Counts wrap, and may be
 * one off while a thread is between a store and its count: that thread holds both values. An
 * exposed object is left out from then on: its targets are pinned, and their counts stay too high.
 */
#ifndef TRICOLOR_COUNT_H
#define TRICOLOR_COUNT_H

#include "base/config.h"
#include "mark/feature.h"

extern const struct barrier tri_barrier_rc;
extern const struct feature tri_count_feature;

#endif
