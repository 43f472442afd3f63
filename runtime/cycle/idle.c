#include "cycle/idle.h"

#include "base/stats.h"
#include "cycle/cycle.h"
#include "cycle/markers.h"
#include "heap/sweep.h"
#include "mark/feature.h"
#include "threads/register.h"

#define LEAST_WORTH (16 * MIB)
#define RELEASE_STEP (4 * MIB)
enum { MOST_WAITS = 20 };

static uint64_t allocated; /* when the marker thread last looked */
static uint64_t collected; /* the same, at the last idle collection */
static unsigned waits;

static bool has_allocated(void) { return LOAD(&tri_stats.bytes_allocated, RELAXED) != allocated; }

/* A program may hide a reference while it neither allocates nor waits, and a signal would cut short
 * a call that the runtime does not know of. So every thread must be parked. */
static bool all_are_parked(void) {
  lock_heap();
  const struct thread *thread = tri_threads;
  while (thread &&
         (thread == tri_local.thread || is_gone(thread) || LOAD(&thread->state, RELAXED) == PARKED))
    thread = thread->next;
  unlock_heap();
  return !thread && !has_allocated();
}

static bool is_forbidden(void) {
  FOR_EACH_FEATURE (feature, forbids_idle)
    if (feature->forbids_idle()) return true;
  return false;
}

/* Asked before each pause, since the program may have woken in between. */
static bool may_pause(void) { return all_are_parked() && !is_forbidden(); }

static bool collect(void) {
  if (!may_pause()) return false;
  tri_thread_attach();
  bool is_complete = tri_cycle_collect_while(may_pause);
  tri_thread_unregister();
  return is_complete;
}

static void release_all(void) {
  for (bool more = true; more && !has_allocated();) {
    lock_heap();
    more = tri_sweep_some(RELEASE_STEP / BLOCK_SIZE) || tri_heap_release(0, RELEASE_STEP);
    unlock_heap();
  }
}

/* Returns whether there may be more to do. */
static bool when_idle(void) {
  lock_heap();
  size_t used = tri_heap.used, idle = tri_heap.idle;
  bool has_threads = tri_threads;
  unlock_heap();
  if (!has_threads || used + idle < LEAST_WORTH) return false;
  if (has_allocated()) {
    allocated = LOAD(&tri_stats.bytes_allocated, RELAXED);
    waits = 0;
    return true;
  }
  /* A collection has to be paid for by allocation since the last. */
  bool is_due = used >= LEAST_WORTH && allocated - collected >= used / 4 && !is_forbidden();
  if (is_due && collect()) collected = allocated;
  release_all();
  return is_due && collected != allocated && ++waits < MOST_WAITS;
}

void tri_idle_start(void) { tri_markers_when_idle = when_idle; }
