/* The calls of <tricolor.h> that need more than one layer. */
#include "cycle/cycle.h"
#include "cycle/start.h"
#include "features/callees.h"
#include "features/weak.h"
#include "threads/world.h"

void tri_thread_register(void) { tri_start(); }

void tri_collect(void) {
  if (tri_start_heap()) tri_cycle_collect();
  RUN_FEATURES(poll, );
}

void *tri_blocking(void *(*blocking)(void *), void *argument) {
  return tri_call_parked(CALLBACK_GIVEN(blocking, argument), argument);
}

tri_weak *tri_ephemeron_new(void *key, void *value) {
  struct tri_weak *weak = tri_alloc_leaf(sizeof *weak);
  return !weak || !key || tri_weak_add(weak, key, value) ? weak : NULL;
}

tri_weak *tri_weak_new(void *target) { return tri_ephemeron_new(target, NULL); }
