/* What happens while the world is stopped. */
#include "pause.h"

#include "alloc.h"
#include "cards.h"
#include "count.h"
#include "deferred.h"
#include "finalize.h"
#include "held.h"
#include "mark.h"
#include "pacer.h"
#include "pins.h"
#include "relocate.h"
#include "roots.h"
#include "stats.h"
#include "sweep.h"
#include "verify.h"
#include "weak.h"

#include <string.h>

static bool major; /* the running cycle's kind */
static uint64_t began;

static void begin_cycle(bool as_major) {
  major = as_major;
  began = tri_os_now();
  tri_mark_begin(major);
  tri_pacer_begin(major);
  if (tri_config.moving) tri_relocate_close();
  if (major) {
    tri_weak_renew();
    tri_finalize_renew();
    tri_pins_renew();
    if (tri_config.barrier.counts) tri_count_renew();
    if (tri_config.options.verify) tri_verify_begin_major();
  }
  STORE((uint8_t *)TRI_MARKING_FLAG, 1, RELAXED);
  if (allocates_black()) tri_alloc_visit_open(tri_alloc_blacken);
}

static void end_cycle(void) {
  /* Weak references are cleared before finalizers bring their targets back. */
  tri_weak_clear();
  tri_finalize_select();
  tri_weak_prune();
  tri_hashes_prune();
  if (tri_config.barrier.counts) tri_count_reclaim(major);
  if (tri_config.options.verify) tri_verify_marks(major);

  STORE((uint8_t *)TRI_MARKING_FLAG, 0, RELAXED);
  if (major) {
    tri_heap.spare = tri_heap.finished;
    tri_heap.finished = tri_heap.marks;
  }
  tri_sweep_begin(major);
  if (major && tri_config.moving && tri_relocate_select()) {
    tri_weak_follow();
    tri_finalize_follow();
    tri_hashes_follow();
  }
  tri_pacer_end(major);
  tri_stats_cycle(major, began);
}

/* Finds all that the program has made gray since the last pause. Returns the words that every
 * pause has to scan, however little has changed. */
static size_t gather(bool first) {
  tri_cards_harvest(true);
  tri_deferred_collect();
  if (first && major) tri_mark_discard();
  size_t words = tri_held_scan_roots(first);
  tri_pins_shade();
  return words;
}

static bool mark(const struct pause *pause) {
  bool first = !is_marking();
  if (first) begin_cycle(pause->major);
  struct budget budget = {pause->words, 2 * gather(first), FOREVER};
  if (tri_config.options.verify > 1) tri_verify_invariant(first);
  /* A link is read with no barrier, which a snapshot does not survive. */
  if (tri_config.barrier.invariant == INVARIANT_SNAPSHOT && tri_links_exist())
    budget = UNLIMITED;
  else if (pause->time != FOREVER)
    budget.deadline = tri_os_now() + pause->time;
  if (!tri_mark_drain(&budget)) return false;
  tri_finalize_shade_data();
  return tri_weak_trace(&budget);
}

struct attempt {
  const struct pause *pause;
  uintptr_t stack_pointer;
  bool finished;
};

static void stop_and_mark(void *argument) {
  struct attempt *attempt = argument;
  lock_heap();
  tri_world_stop(attempt->stack_pointer);
  attempt->finished = mark(attempt->pause);
  if (attempt->finished) end_cycle();
  tri_world_resume();
  unlock_heap();
}

/* One of the program's signal handlers, run in the middle, would be a thread that is not stopped.
 */
static NOINLINE bool without_signals(const struct pause *pause, uintptr_t stack_pointer) {
  struct attempt attempt = {pause, stack_pointer, false};
  sigset_t all, old;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, &old);
  tri_roots_with_libraries_fixed(stop_and_mark, &attempt);
  pthread_sigmask(SIG_SETMASK, &old, NULL);
  return attempt.finished;
}

/* The marker's leftovers would show through the gaps in later frames, as roots. */
static NOINLINE void scrub_stack(void) {
  char leftovers[2 * KIB];
  explicit_bzero(leftovers, sizeof leftovers);
}

NOINLINE bool tri_pause(const struct pause *pause) {
  struct registers registers;
  bool finished = without_signals(pause, tri_os_save_registers(&registers));
  HOLD(&registers);
  scrub_stack();
  return finished;
}
