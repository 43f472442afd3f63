/* Objects that are roots: pinned ones, and libgc's uncollectable ones. */
#ifndef TRICOLOR_PINS_H
#define TRICOLOR_PINS_H

#include "features/cell_set.h"
#include "mark/feature.h"

/* Makes an object that cannot move uncollectable, and returns it. It may be null. */
void *tri_keep(void *object);

extern struct cell_set tri_kept;
/* The first makes it collectable again. Both say whether it was uncollectable. */
INLINE bool tri_stop_keeping(struct cell cell) { return cell_set_remove(&tri_kept, cell); }
INLINE bool tri_is_kept(struct cell cell) { return cell_set_has(&tri_kept, cell); }

extern const struct feature tri_pins_feature;

#endif
