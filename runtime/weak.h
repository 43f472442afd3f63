/* Weak references, ephemerons, and Boehm's disappearing links. */
#ifndef TRICOLOR_WEAK_H
#define TRICOLOR_WEAK_H

#include "mark.h"

/* A leaf, so that the marker does not follow it. A weak reference is an ephemeron with no value. */
struct tri_weak {
  uintptr_t key, value;
  struct tri_weak *next_waiting; /* in a pause: others that wait for the same object */
};

/* A long link outlasts its target's finalization. These return 0 or an errno value. */
int tri_link_add(void **link, const void *target, bool is_long);
int tri_link_move(void **from, void **to, bool is_long);
bool tri_link_remove(void **link, bool is_long);

/* The rest is for pauses, in this order. */
void tri_weak_renew(void); /* a major cycle starts */
bool tri_links_exist(void);
/* Marks to the ephemerons' fixed point; false if the budget ran out first. */
bool tri_weak_trace(struct budget *budget);
void tri_weak_clear(void);
/* Goes on to the fixed point after more has been shaded. */
void tri_weak_trace_again(void);
void tri_weak_prune(void);
void tri_weak_visit(span_visitor *visit);
void tri_weak_follow(void);

#endif
