/* Weak references, ephemerons, and Boehm's disappearing links. */
#ifndef TRICOLOR_WEAK_H
#define TRICOLOR_WEAK_H

#include "mark/feature.h"

/* A leaf, so that the marker does not follow it. A weak reference is an ephemeron with no value. */
struct tri_weak {
  uintptr_t key, value;
  struct tri_weak *next_waiting; /* in a pause: others that wait for the same object */
};

/* Fills in a new ephemeron; false if there is no memory. */
bool tri_weak_add(struct tri_weak *weak, void *key, void *value);

/* A long link outlasts its target's finalization. These return 0 or an errno value. */
int tri_link_add(void **link, const void *target, bool is_long);
int tri_link_move(void **from, void **to, bool is_long);
bool tri_link_remove(void **link, bool is_long);

extern const struct feature tri_weak_feature;

#endif
