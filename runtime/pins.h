/* Pinned objects, which are roots, and the identity hashes of objects that can move. */
#ifndef TRICOLOR_PINS_H
#define TRICOLOR_PINS_H

#include "base.h"

/* Cheap, and true at least if the caller has pinned anything. */
bool tri_pins_exist(void);
bool tri_is_pinned(const void *address);

/* The rest is for pauses, in this order. */
void tri_pins_renew(void); /* a major cycle starts */
void tri_pins_shade(void);
void tri_pins_visit(span_visitor *visit);
void tri_hashes_prune(void);
void tri_hashes_follow(void);

#endif
