/* Who runs a pause or an assist, and when. */
#include "cycle/cycle.h"

#include "base/duty.h"
#include "base/stats.h"
#include "base/trace.h"
#include "cycle/markers.h"
#include "cycle/pause.h"
#include "cycle/prefault.h"
#include "cycle/worker.h"
#include "heap/sweep.h"
#include "probe.h"
#include "threads/register.h"

#include <sched.h>

enum {
  SWEEP_BATCH = 256,
  RELEASE_STEP = 1 << 20,
  WORK_BETWEEN_CYCLES = 16384 /* words for each block */
};
#define LEAST_SHARED (4 * MIB) /* a smaller heap is collected before a thread would start */
#define LEAST_ASSIST (100 * MICROSECOND)
#define LEAST_PAUSE (300 * MICROSECOND)

static pthread_mutex_t cycle_lock = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local unsigned cycle_lock_depth;
EXPORT int disabled __asm__("GC_dont_gc"); /* programs for libgc also write it directly */
size_t tri_cycle_quiet_until;
bool tri_cycle_is_manual;

bool tri_cycle_is_off(void) {
  return LOAD(&disabled, RELAXED) || LOAD(&tri_cycle_is_manual, RELAXED);
}

void tri_cycle_lock(void) {
  if (!cycle_lock_depth++) pthread_mutex_lock(&cycle_lock);
  tri_local.no_finalizers++;
}

void tri_cycle_unlock(void) {
  tri_local.no_finalizers--;
  if (!--cycle_lock_depth) pthread_mutex_unlock(&cycle_lock);
}

/* If another thread has the lock, it is doing what this one came to do. */
static bool try_lock_cycle(void) {
  if (cycle_lock_depth || pthread_mutex_trylock(&cycle_lock) != 0) return false;
  cycle_lock_depth++;
  tri_local.no_finalizers++;
  return true;
}

int tri_cycle_disable(int change) {
  if (!change) return LOAD(&disabled, RELAXED);
  tri_cycle_lock();
  int count = MAX(0, disabled + change);
  STORE(&disabled, count, RELAXED);
  tri_cycle_unlock();
  return count;
}

enum helpers { NO_HELPERS, AS_PACED, ALL_HELPERS };

/* A thread that waits for the cycle is a marker too. */
static unsigned count_helpers(enum helpers helpers) {
  unsigned most = tri_work_markers();
  if (helpers == ALL_HELPERS)
    return LOAD(&tri_heap.used, RELAXED) >= LEAST_SHARED || tri_config.options.stress ? most - 1
                                                                                      : 0;
  if (helpers == NO_HELPERS) return 0;
  return tri_config.options.stress ? MAX(most - 1, 1) : MIN(tri_pacer_helpers(), most);
}

static bool needs_one_pause(void) {
  FOR_EACH_FEATURE (feature, needs_one_pause)
    if (feature->needs_one_pause()) return true;
  return tri_config.options.mode == MODE_STOP;
}

static bool run_pause(struct pause pause, enum helpers helpers) {
  if (needs_one_pause()) pause = (struct pause){pause.major, FOREVER, SIZE_MAX};
  RUN_FEATURES(before_pause, );
  tri_work_lock();
  bool finished = tri_pause(&pause);
  unsigned count = may_use_marker_thread() ? count_helpers(helpers) : 0;
  tri_work_resume(count || tri_pacer_threads() > 1);
  if (tri_config.options.mode == MODE_STOP) tri_work_some(UNLIMITED);
  tri_work_unlock();
  tri_markers_employ(count);
  RUN_FEATURES(after_pause, finished);
  return finished;
}

static bool work(struct budget budget) {
  tri_work_lock();
  bool done = tri_work_some(budget);
  tri_work_unlock();
  return done;
}

/* Ends the last cycle's relocation and sweeping, as far as the deadline lets it; true if it has. */
static bool clear_up(uint64_t deadline) {
  if (!tri_work_is_done() && !work((struct budget){SIZE_MAX, 0, deadline})) return false;
  for (bool more = true; more;) {
    lock_heap();
    more = tri_sweep_some(SWEEP_BATCH) && !tri_sweep_is_done();
    unlock_heap();
    if (more && tri_os_now() > deadline) return false;
  }
  return true;
}

static bool release_some(void) {
  lock_heap();
  bool released = tri_sweep_is_done() && tri_heap_release(tri_heap.idle_allowed, RELEASE_STEP);
  unlock_heap();
  return released;
}

static void finish_cycle(void) {
  while (is_marking()) {
    tri_work_assist(SIZE_MAX, FOREVER);
    run_pause(tri_pacer_next_pause(), ALL_HELPERS);
  }
}

static struct pause within(struct pause pause, uint64_t time) {
  if (pause.time != FOREVER) pause.time = MIN(pause.time, time);
  return pause;
}

/* Takes about `time`. Returns the name of what it did, or null. */
static const char *advance(size_t size, uint64_t time) {
  if (is_marking()) {
    if (tri_pacer_is_overrun()) {
      add_stat(&tri_stats.cycles_forced, 1);
      run_pause((struct pause){false, FOREVER, SIZE_MAX}, AS_PACED);
      return "forced pause";
    }
    if (!tri_work_is_done()) return NULL;
    run_pause(within(tri_pacer_next_pause(), time), AS_PACED);
    return "pause";
  }
  if (!tri_pacer_is_due(size)) return tri_pacer_has_surplus() && release_some() ? "release" : NULL;
  uint64_t start = tri_os_now();
  bool overrun = tri_pacer_is_overrun() || tri_config.options.mode == MODE_STOP;
  if (!clear_up(overrun ? FOREVER : start + time)) return "sweep";
  if (!overrun && tri_os_now() - start > time / 4) return "sweep";
  run_pause(within(tri_pacer_first_pause(), time), AS_PACED);
  return "pause";
}

static const char *try_advance(size_t size, uint64_t time) {
  if (!try_lock_cycle()) {
    sched_yield(); /* its holder may be waiting for this processor, while the heap grows */
    return NULL;
  }
  const char *what = tri_cycle_is_off() ? NULL : advance(size, time);
  tri_cycle_unlock();
  return what;
}

static bool has_business(size_t size) {
  if (is_marking()) return tri_work_is_done() || tri_pacer_is_overrun();
  return tri_pacer_is_due(size) || tri_pacer_has_surplus();
}

static bool is_quiet(void) {
  return !is_marking() &&
         LOAD(&tri_stats.bytes_allocated, RELAXED) < LOAD(&tri_cycle_quiet_until, RELAXED);
}

static size_t words_owed(void) {
  if (tri_work_is_done()) return 0;
  return is_marking() ? tri_pacer_owed() : tri_markers_are_employed() ? 0 : WORK_BETWEEN_CYCLES;
}

/* An assist leaves enough of the thread's allowance for a pause: the sooner that follows the end of
 * the work, the less the program leaves it to do. */
static const char *collect_within(size_t size, uint64_t start, uint64_t allowance) {
  const char *what =
      has_business(size) && allowance >= LEAST_PAUSE ? try_advance(size, allowance) : NULL;
  size_t owed = words_owed();
  if (what || !owed || cycle_lock_depth || allowance < LEAST_PAUSE + LEAST_ASSIST) return what;
  tri_work_assist(owed, start + MIN(allowance - LEAST_PAUSE, SLICE_TIME));
  bool is_early = tri_work_is_done() && is_marking() && tri_os_now() - start < SLICE_TIME / 4;
  return is_early && try_advance(size, LEAST_PAUSE) ? "pause" : "assist";
}

static void collect_as_owed(size_t size) {
  uint64_t start = tri_os_now();
  enum urgency urgency = tri_pacer_urgency(size);
  bool is_free =
      tri_config.options.mode == MODE_STOP || tri_pacer_is_brief() || urgency == DESPERATE;
  uint64_t allowance =
      is_free ? LEAST_PAUSE + SLICE_TIME : tri_duty_allowance(start, urgency == PRESSED);
  const char *what = collect_within(size, start, allowance);
  if (what) tri_stats_pause(what, start);
}

/* This is the kernel's time, which the program would spend in faults, so it counts as no pause. */
static void await_pages(uint64_t until) {
  uint64_t start = tri_os_now();
  if (start >= until || cycle_lock_depth) return;
  if (is_marking()) tri_work_assist(SIZE_MAX, until);
  while (tri_os_now() < until) sched_yield();
  tri_trace_span("fault", start);
}

void tri_cycle_poll(size_t size) {
  if (tri_cycle_is_off() || is_quiet()) return;
  tri_markers_prefault();
  uint64_t turn = tri_prefault_admit(size);
  if (words_owed() || has_business(size)) collect_as_owed(size);
  if (turn) await_pages(turn);
}

void tri_cycle_charge(size_t bytes) {
  static _Thread_local size_t unreported;
  if (!tri_local.thread || !spaces_exist() || (unreported += bytes) < BLOCK_SIZE) return;
  lock_heap();
  tri_pacer_charge(unreported);
  unlock_heap();
  unreported = 0;
  tri_cycle_poll(0);
}

bool tri_cycle_step(void) {
  current_thread();
  if (!heap_extent() || !try_lock_cycle()) return is_marking();
  uint64_t start = tri_os_now();
  if (!disabled && (tri_work_is_done() || work((struct budget){SIZE_MAX, 0, start + SLICE_TIME})) &&
      advance(0, SLICE_TIME))
    tri_stats_pause("step", start);
  tri_cycle_unlock();
  return is_marking();
}

/* Budgets of all sizes make cycles end at once, after a few pauses, or on the marker thread. */
void tri_cycle_stress(void) {
  static uint64_t seed = 1;
  if (is_quiet() || !try_lock_cycle()) return;
  uint64_t start = tri_os_now();
  seed = seed * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
  size_t words = ((size_t)1 << (seed >> 60)) - 1;
  bool major = (seed >> 40) % 8 == 0 || tri_config.options.move_all;
  if (tri_cycle_is_off()) {
  } else if (!is_marking()) {
    /* Relocation gets a few steps' time to race with the program. */
    if ((seed >> 32) % 4 == 0 || tri_work_is_done() || work((struct budget){words, 0, FOREVER})) {
      clear_up(FOREVER);
      run_pause((struct pause){major || tri_pacer_needs_major(), FOREVER, words}, AS_PACED);
    }
  } else if (tri_work_is_done()) {
    struct pause pause = tri_pacer_next_pause();
    if (pause.time != FOREVER) pause = (struct pause){false, FOREVER, 8 * words};
    run_pause(pause, AS_PACED);
  } else if (!tri_markers_are_employed() || (seed >> 32) % 4 == 0) {
    tri_work_assist(4 * words, start + SLICE_TIME);
  }
  tri_stats_pause("stress", start);
  tri_cycle_unlock();
}

void tri_cycle_collect(void) {
  current_thread();
  if (cycle_lock_depth || !spaces_exist()) return;
  uint64_t start = tri_os_now();
  tri_cycle_lock();
  if (!disabled) {
    finish_cycle();
    clear_up(FOREVER);
    run_pause((struct pause){true, SLICE_TIME, SIZE_MAX}, ALL_HELPERS);
    finish_cycle();
    clear_up(FOREVER);
    while (release_some()) {
    }
    tri_stats_pause("collect", start);
  }
  tri_cycle_unlock();
}

bool tri_cycle_collect_while(bool (*may_pause)(void)) {
  if (!try_lock_cycle()) return false;
  bool is_own = false, is_complete = false;
  while (!is_complete && !tri_cycle_is_off() && !is_quiet()) {
    if (is_marking())
      tri_work_assist(SIZE_MAX, FOREVER);
    else
      clear_up(FOREVER);
    if (!may_pause()) break;
    is_own |= !is_marking();
    struct pause pause =
        is_marking() ? tri_pacer_next_pause() : (struct pause){true, SLICE_TIME, SIZE_MAX};
    is_complete = run_pause(pause, NO_HELPERS) && is_own;
  }
  if (is_complete) clear_up(FOREVER);
  tri_cycle_unlock();
  return is_complete;
}

void tri_cycle_abandon(void) {
  if (is_marking()) tri_mark_abandon();
  STORE(tri_config.flags, 0, RELAXED);
  tri_pacer_demand_major();
}

/* Whether the caller is in none of the runtime's critical parts, with nobody else collecting. */
static bool probe_enter(void) {
  if (!tri_local.thread || tri_local.postponing || !spaces_exist()) return false;
  if (pthread_mutex_trylock(&tri_heap.lock) != 0) return false;
  unlock_heap();
  if (!tri_work_try_lock()) return false;
  tri_work_unlock();
  return try_lock_cycle();
}

enum tri_step tri_probe_pause(bool major, size_t words) {
  if (!probe_enter()) return TRI_STEP_REFUSED;
  if (!is_marking()) clear_up(FOREVER);
  bool finished =
      run_pause((struct pause){major || tri_pacer_needs_major(), FOREVER, words}, NO_HELPERS);
  tri_cycle_unlock();
  return finished ? TRI_STEP_FINISHED : TRI_STEP_MARKING;
}

void tri_probe_mark(size_t words) {
  if (!probe_enter()) return;
  work((struct budget){words, 0, FOREVER});
  tri_cycle_unlock();
}

bool tri_probe_is_marked(const void *address) {
  struct cell cell;
  return find_cell((uintptr_t)address, &cell) && is_marked(cell);
}
