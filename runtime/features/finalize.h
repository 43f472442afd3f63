/* Finalizers. A pause finds those that are ready; the program's threads run them later. */
#ifndef TRICOLOR_FINALIZE_H
#define TRICOLOR_FINALIZE_H

#include "heap/heap.h"
#include "mark/feature.h"

/* An ordered object is finalized only after every finalizable object that leads to it. */
enum finalizer_order { UNORDERED, ORDERED, ORDERED_IGNORING_SELF };

struct finalizer {
  tri_finalizer *function;
  void *data;
};

/* Exchanges the finalizer of the object that holds `address` with `finalizer`, which will be given
 * that address. Returns 0 or an errno value. */
int tri_finalize_exchange(void *address, struct finalizer *finalizer, enum finalizer_order order);

/* A finalizable object may own a file or much memory. This is how many allocated bytes one more of
 * them should count for. */
size_t tri_finalize_weight(void);
/* Has the caller's next allocation from the object's space run the finalizers that are ready. */
void tri_finalize_soon(const void *object);

/* Programs for libgc also write these two directly. */
extern EXPORT int tri_finalize_on_demand __asm__("GC_finalize_on_demand");
extern EXPORT void (*tri_finalize_notifier)(void) __asm__("GC_finalizer_notifier");
/* If set, shades what a leaf leads to all the same. */
extern void (*tri_finalize_shade_leaf)(struct cell cell);

bool tri_finalize_any_ready(void);
/* Runs the ready finalizers, and returns how many. */
size_t tri_finalize_run(void);
/* Makes every finalizer ready; false if there is none. */
bool tri_finalize_make_all_ready(void);
extern const struct feature tri_finalize_feature;

#endif
