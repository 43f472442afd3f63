#include "cycle/fork.h"

#include "cycle/cycle.h"
#include "cycle/markers.h"
#include "cycle/worker.h"
#include "inspect/statistics.h"
#include "threads/births.h"
#include "threads/register.h"

static void before(void) {
  tri_cycle_lock();
  tri_work_lock();
  tri_markers_lock();
  lock_heap();
}

static void unlock_all(bool in_child) {
  unlock_heap();
  tri_markers_unlock(in_child);
  tri_work_unlock();
  tri_cycle_unlock();
}

static void in_parent(void) { unlock_all(false); }

static void in_child(void) {
  /* A thread that is not copied may have been between a store and its barrier. */
  if (tri_threads && (tri_threads != tri_local.thread || tri_threads->next)) {
    tri_cycle_abandon();
    RUN_FEATURES(lose_threads, );
  }
  tri_threads_keep_only_self();
  tri_births_forget();
  tri_statistics_after_fork();
  tri_work_after_fork();
  tri_work_resume(false);
  unlock_all(true);
}

void tri_fork_start(void) { pthread_atfork(before, in_parent, in_child); }
