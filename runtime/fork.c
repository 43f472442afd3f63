/* A child gets a heap on which nobody was working. */
#include "count.h"
#include "cycle.h"
#include "roots.h"
#include "stats.h"
#include "worker.h"

static void before(void) {
  tri_cycle_lock();
  tri_work_lock();
  lock_heap();
}

static void in_parent(void) {
  unlock_heap();
  tri_work_unlock();
  tri_cycle_unlock();
}

static void in_child(void) {
  /* A thread that is not copied may have been between a store and its barrier. */
  if (tri_threads && (tri_threads != tri_local.thread || tri_threads->next)) {
    tri_cycle_abandon();
    tri_count_distrust();
  }
  tri_threads_keep_only_self();
  tri_births_forget();
  tri_stats_after_fork();
  tri_work_after_fork();
  tri_work_resume(false);
  in_parent();
}

void tri_fork_start(void) { pthread_atfork(before, in_parent, in_child); }
