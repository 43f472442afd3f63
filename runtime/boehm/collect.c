/* Starting and preventing collections. */
#include "base/unwind.h"
#include "cycle/cycle.h"
#include "features/callees.h"
#include "include/gc.h"
#include "mark/feature.h"
#include "threads/register.h"

void GC_gcollect(void) { tri_collect(); }

void GC_gcollect_and_unmap(void) {
  tri_collect();
  lock_heap();
  tri_heap_release(0, SIZE_MAX);
  unlock_heap();
}

int GC_collect_a_little(void) {
  bool running = tri_cycle_step();
  RUN_FEATURES(poll, );
  return running && !GC_is_disabled();
}

void GC_disable(void) { tri_cycle_disable(1); }
void GC_enable(void) { tri_cycle_disable(-1); }
int GC_is_disabled(void) { return tri_cycle_disable(0) > 0; }

/* A cycle cannot be given up half way, so the function is asked only at the start. */
int GC_try_to_collect(GC_stop_func should_stop) {
  if (GC_is_disabled() || should_stop()) return 0;
  tri_collect();
  return 1;
}

int GC_expand_hp(size_t size) { return !heap_extent() || size <= tri_heap.limit; }

/* ---- libgc's allocation lock keeps collections out, as the cycle lock does. */

void GC_alloc_lock(void) {
  current_thread();
  tri_cycle_lock();
}

void GC_alloc_unlock(void) { tri_cycle_unlock(); }

struct call {
  GC_fn_type function;
  void *value; /* the argument, then the result */
};

static void make_call(void *argument) {
  struct call *call = argument;
  call->value = call->function(call->value);
}

static void unlock(void *unused) { (void)unused, tri_cycle_unlock(); }

void *GC_call_with_alloc_lock(GC_fn_type function, void *data) {
  struct call call = {CALLBACK_GIVEN(function, data), data};
  GC_alloc_lock();
  tri_protect(make_call, unlock, &call);
  GC_alloc_unlock();
  return call.value;
}
