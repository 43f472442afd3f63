/* Objects that are roots: pinned ones, and libgc's uncollectable ones. */
#ifndef TRICOLOR_PINS_H
#define TRICOLOR_PINS_H

#include "heap/heap.h"
#include "mark/feature.h"

/* Makes an object that cannot move uncollectable, and returns it. It may be null. */
void *tri_keep(void *object);
/* The first makes it collectable again. Both say whether it was uncollectable. */
bool tri_stop_keeping(struct cell cell);
bool tri_is_kept(struct cell cell);

extern const struct feature tri_pins_feature;

#endif
