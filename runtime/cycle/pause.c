#include "cycle/pause.h"

#include "base/duty.h"
#include "base/stats.h"
#include "base/trace.h"
#include "cycle/team.h"
#include "heap/cards.h"
#include "heap/sweep.h"
#include "mark/deferred.h"
#include "mark/held.h"
#include "mark/mark.h"
#include "threads/roots.h"
#include "threads/world.h"

#include <string.h>

static bool major; /* the running cycle's kind */
static uint64_t began;

static void begin_cycle(bool as_major) {
  major = as_major;
  began = tri_os_now();
  tri_mark_begin(major);
  tri_pacer_begin(major);
  RUN_FEATURES(begin, major);
  STORE(tri_config.flags, 1, RELAXED);
  if (allocates_black()) tri_lanes_visit_open(tri_lanes_blacken);
}

/* The fixed point runs features again, which may be slow. */
static void mark_beyond(size_t reachable) {
  tri_mark_drain(&UNLIMITED);
  if (marked_bytes() != reachable) tri_mark_to_fixed_point(&UNLIMITED);
}

static void end_cycle(void) {
  size_t reachable = marked_bytes();
  RUN_FEATURES(marked, );
  mark_beyond(reachable);
  reachable = marked_bytes();
  tri_lanes_retire_spent();
  RUN_FEATURES(clear, );
  RUN_FEATURES(revive, );
  mark_beyond(reachable);
  RUN_FEATURES(settle, );
  RUN_FEATURES(prune, major);

  STORE(tri_config.flags, 0, RELAXED);
  if (major) {
    tri_heap.spare = tri_heap.finished;
    tri_heap.finished = tri_heap.marks;
  }
  tri_sweep_begin(major);
  RUN_FEATURES(end, major);
  tri_pacer_end(major);
  add_stat(major ? &tri_stats.cycles_major : &tri_stats.cycles_minor, 1);
  tri_trace_cycle(major ? "major cycle" : "minor cycle", began, tri_heap.used, marked_bytes());
}

/* Finds all that the program has made gray since the last pause. Returns the words that the pause
 * should scan at least: a pause that has much to do in any case had better be the last. */
static size_t gather(bool first) {
  tri_cards_harvest(true);
  tri_deferred_collect();
  if (first && major) tri_mark_discard();
  struct root_work roots = tri_held_scan_roots(first);
  tri_pacer_roots(roots.scanned + roots.queued);
  return 2 * roots.queued + roots.scanned / 2;
}

static bool mark(const struct pause *pause) {
  bool first = !is_marking();
  if (first) begin_cycle(pause->major);
  struct budget budget = {pause->words, gather(first), FOREVER};
  if (pause->time != FOREVER) budget.deadline = tri_os_now() + pause->time;
  RUN_FEATURES(gather, first, &budget);
  tri_team_mark(&budget);
  return tri_mark_to_fixed_point(&budget);
}

struct attempt {
  const struct pause *pause;
  uintptr_t stack_pointer;
  bool stopped, finished;
};

static void stop_and_mark(void *argument) {
  struct attempt *attempt = argument;
  lock_heap();
  attempt->stopped = tri_world_stop(attempt->stack_pointer);
  if (!attempt->stopped) {
    unlock_heap();
    return;
  }
  FETCH_ADD(pause_count(), 1, RELAXED);
  RUN_FEATURES(stopped, );
  attempt->finished = mark(attempt->pause);
  if (attempt->finished) end_cycle();
  RUN_FEATURES(resuming, );
  tri_world_resume();
  unlock_heap();
}

/* One of the program's signal handlers, run in the middle, would be a thread that is not stopped.
 */
static NOINLINE bool without_signals(const struct pause *pause, uintptr_t stack_pointer) {
  struct attempt attempt = {pause, stack_pointer, false, false};
  sigset_t all, old;
  sigfillset(&all);
  for (;; tri_world_await_stragglers()) {
    pthread_sigmask(SIG_BLOCK, &all, &old);
    tri_roots_with_libraries_fixed(stop_and_mark, &attempt);
    pthread_sigmask(SIG_SETMASK, &old, NULL);
    if (attempt.stopped) break;
  }
  return attempt.finished;
}

/* The marker's leftovers would show through the gaps in later frames, as roots. */
static NOINLINE void scrub_stack(void) {
  char leftovers[2 * KIB];
  explicit_bzero(leftovers, sizeof leftovers);
}

NOINLINE bool tri_pause(const struct pause *pause) {
  struct registers registers;
  uint64_t start = tri_os_now();
  bool finished = without_signals(pause, tri_os_save_registers(&registers));
  tri_duty_stopped_all(start, tri_os_now());
  HOLD(&registers);
  scrub_stack();
  return finished;
}
