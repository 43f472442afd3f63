/* For tests of stores that only a minor cycle can miss. */
#ifndef MINOR_H
#define MINOR_H

#include "../../core/Inputs/check.h"

#include <gc.h>

#define APART __attribute__((noinline, unused))

/* With much to mark, the pacer chooses minor cycles. */
static inline void add_ballast(void) {
  static void *volatile ballast;
  ballast = GC_MALLOC(8 << 20);
  require(ballast);
}

/* The link is cleared if the object is lost. */
static APART void *new_watched(GC_hidden_pointer *link) {
  void *object = GC_MALLOC_ATOMIC(8);
  GC_unregister_disappearing_link((void **)link);
  *link = 1;
  GC_general_register_disappearing_link((void **)link, object);
  return object;
}

static APART void scrub(void) {
  volatile char frame[8192] = {0};
  require(!frame[0]);
}

static APART void minor_cycles(void) {
  static void *volatile garbage;
  scrub();
  for (uint64_t goal = tri_stat("cycles_minor") + 3; tri_stat("cycles_minor") < goal;)
    garbage = GC_MALLOC_ATOMIC(2000);
  require(garbage);
}

#endif
