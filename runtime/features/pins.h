/* Pinned objects, which are roots. */
#ifndef TRICOLOR_PINS_H
#define TRICOLOR_PINS_H

#include "mark/feature.h"

/* Cheap, and true at least if the caller has pinned anything. */
bool tri_pins_exist(void);
bool tri_is_pinned(const void *address);

extern const struct feature tri_pins_feature;

#endif
