/* Finalizers. A pause finds those that are ready; the program's threads run them later. */
#ifndef TRICOLOR_FINALIZE_H
#define TRICOLOR_FINALIZE_H

#include "base.h"

/* An ordered object is finalized only after every finalizable object that leads to it. */
enum finalizer_order { UNORDERED, ORDERED, ORDERED_IGNORING_SELF };

struct finalizer {
  tri_finalizer *function;
  void *data;
};

/* Exchanges the object's finalizer with `finalizer`. Returns 0 or an errno value. */
int tri_finalize_exchange(void *object, struct finalizer *finalizer, enum finalizer_order order);

extern bool tri_finalize_on_demand;
extern void (*tri_finalize_notifier)(void);
bool tri_finalize_any_ready(void);
/* Runs the ready finalizers, and returns how many. */
size_t tri_finalize_run(void);
/* Does so if it is the allocator's job, and the caller is not inside one. */
void tri_finalize_poll(void);

/* The rest is for pauses, in this order. */
void tri_finalize_renew(void); /* a major cycle starts */
void tri_finalize_visit_ready(span_visitor *visit);
void tri_finalize_shade_data(void);
void tri_finalize_select(void);
void tri_finalize_follow(void);

#endif
