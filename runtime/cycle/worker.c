#include "cycle/worker.h"

#include "base/trace.h"
#include "cycle/prefault.h"
#include "heap/cards.h"
#include "threads/thread.h"

#include <sched.h>
#include <signal.h>

#define LINGER (500000 * MICROSECOND)
enum { SLICE_WORDS = 16384, CONCURRENT_HARVESTS = 2 };

static pthread_mutex_t work_lock = PTHREAD_MUTEX_INITIALIZER;
static uint32_t waiting;  /* threads that want the lock */
static uint32_t wakeups;  /* the marker thread sleeps on this */
static uint32_t progress; /* assists sleep on this */
static size_t awaited;    /* the tri_mark_work at which to wake them, or 0 */
static bool done = true, delegated, thread_started;
static unsigned harvests; /* since the last pause */

/* The release in set_done pairs with this, though its readers go on to take the lock anyway. */
bool tri_work_is_done(void) { return LOAD(&done, ACQUIRE); }
static void set_done(bool value) { STORE(&done, value, RELEASE); }

bool tri_work_try_lock(void) { return pthread_mutex_trylock(&work_lock) == 0; }

void tri_work_lock(void) {
  FETCH_ADD(&waiting, 1, RELAXED);
  pthread_mutex_lock(&work_lock);
  FETCH_ADD(&waiting, -1, RELAXED);
}

void tri_work_unlock(void) {
  bool wake = delegated && !done;
  if (wake) FETCH_ADD(&wakeups, 1, RELAXED);
  pthread_mutex_unlock(&work_lock);
  if (wake) tri_os_wake(&wakeups);
}

static bool mark_some(struct budget *budget) {
  /* The slow paths of the shading barriers fence their own cards. */
  bool may_clean = tri_config.concurrent_cleaning || barrier_uses_marks();
  while (tri_mark_drain(budget)) {
    if (!may_clean || harvests == CONCURRENT_HARVESTS) return true;
    harvests++;
    tri_cards_harvest(false);
  }
  return false;
}

static bool work_between_cycles(struct budget *budget) {
  FOR_EACH_FEATURE (feature, work) {
    if (!feature->work(budget)) return false;
  }
  return true;
}

bool tri_work_some(struct budget budget) {
  if (!done) set_done(is_marking() ? mark_some(&budget) : work_between_cycles(&budget));
  return done;
}

static void wake_assists(void) {
  size_t goal = LOAD(&awaited, RELAXED);
  if (!goal || (!done && tri_mark_work() < goal)) return;
  STORE(&awaited, 0, RELAXED);
  FETCH_ADD(&progress, 1, RELAXED);
  tri_os_wake(&progress);
}

static void *outlive(void *marker) {
  pthread_join((pthread_t)marker, NULL);
  return NULL;
}

/* The last thread to end runs the program's exit handlers, which may need a usual stack. */
static void retire(void) {
  pthread_t last = pthread_self(), heir;
  lock_heap();
  bool is_alone = !tri_threads;
  unlock_heap();
  if (is_alone && pthread_create(&heir, NULL, outlive, (void *)last) == 0) last = heir;
  pthread_detach(last);
}

/* It exits when idle, or it would keep alive a process whose other threads have all gone. */
static void *marker_thread(void *unused) {
  for (uint64_t idle_since = FOREVER;;) {
    pthread_mutex_lock(&work_lock);
    uint64_t start = tri_os_now();
    const char *task = done || !delegated ? NULL : is_marking() ? "mark" : "relocate";
    bool faults;
    while (!(faults = tri_prefault_is_due()) && delegated && !done && !LOAD(&waiting, RELAXED)) {
      tri_work_some((struct budget){SLICE_WORDS, 0, FOREVER});
      wake_assists();
    }
    if (task) tri_trace_span(task, start);
    if (task || idle_since == FOREVER) idle_since = tri_os_now();
    if (!task && !faults && start > idle_since + LINGER) break;
    /* Whoever takes the lock next counts a wakeup as it unlocks, if work is left. */
    uint32_t seen = LOAD(&wakeups, RELAXED);
    pthread_mutex_unlock(&work_lock);
    if (faults) {
      tri_prefault_step();
      idle_since = FOREVER;
    } else {
      tri_os_wait(&wakeups, seen, LINGER);
    }
  }
  thread_started = false;
  pthread_mutex_unlock(&work_lock);
  retire();
  return unused;
}

static bool start_thread(void) {
  pthread_t thread;
  return tri_os_start_thread(&thread, marker_thread, NULL, "tricolor-marker");
}

void tri_work_resume(bool delegate) {
  harvests = 0;
  set_done(!is_marking() && work_between_cycles(&(struct budget){0}));
  delegate &= may_use_marker_thread();
  /* If there can be no thread, assists do all the work. */
  if (delegate && !done && !thread_started) thread_started = start_thread();
  STORE(&delegated, delegate && thread_started, RELAXED);
}

/* If the lock is taken, the next block that the heap grows by will try again. */
void tri_work_prefault(void) {
  if (!may_use_marker_thread() || !tri_prefault_plan() || tri_prefault_is_busy() ||
      !tri_work_try_lock())
    return;
  if (!thread_started) thread_started = start_thread();
  FETCH_ADD(&wakeups, 1, RELAXED);
  pthread_mutex_unlock(&work_lock);
  tri_os_wake(&wakeups);
}

bool tri_work_is_delegated(void) { return LOAD(&delegated, RELAXED); }

void tri_work_assist(size_t words, uint64_t time) {
  if (tri_work_is_delegated() && !tri_prefault_is_busy()) {
    uint32_t seen = LOAD(&progress, RELAXED);
    STORE(&awaited, tri_mark_work() + words, RELAXED);
    if (!tri_work_is_done()) tri_os_wait(&progress, seen, time); /* a lost wakeup costs `time` */
    return;
  }
  uint64_t deadline = tri_os_now() + time;
  size_t goal = tri_mark_work() + words;
  /* Another thread's marking pays this one's debt too. Waking from the lock could take longer than
   * a slice, and yielding lets its holder run if they share a processor. */
  while (!tri_work_try_lock()) {
    if (tri_work_is_done() || tri_mark_work() >= goal || tri_os_now() > deadline) return;
    sched_yield();
  }
  tri_work_some((struct budget){goal - MIN(goal - 1, tri_mark_work()), 0, deadline});
  tri_work_unlock();
}

void tri_work_after_fork(void) {
  thread_started = delegated = false;
  tri_prefault_after_fork();
  waiting = 0;
}
