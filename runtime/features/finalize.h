/* Finalizers. A pause finds those that are ready; the program's threads run them later. */
#ifndef TRICOLOR_FINALIZE_H
#define TRICOLOR_FINALIZE_H

#include "mark/feature.h"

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
extern const struct feature tri_finalize_feature;

#endif
