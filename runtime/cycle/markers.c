#include "cycle/markers.h"

#include "base/os.h"
#include "base/trace.h"
#include "cycle/prefault.h"
#include "cycle/worker.h"
#include "threads/thread.h"

#include <sched.h>

#define LINGER (500000 * MICROSECOND)
#define NAP (100 * MICROSECOND)
enum {
  MOST_THREADS = 64,
  TURN = 1 << 18 /* words between looks for faults to take */,
  PATIENCE = 100
};

static pthread_mutex_t roster_lock = PTHREAD_MUTEX_INITIALIZER;
static uint64_t running;  /* bit N: thread N exists */
static unsigned employed; /* threads below this number work */
static uint32_t wakeups;
bool (*tri_markers_when_idle)(void);

static bool has_work(unsigned number) {
  return number < LOAD(&employed, RELAXED) && !tri_work_is_done();
}
static bool has_faults(unsigned number) { return !number && tri_prefault_is_due(); }

static void work(unsigned number) {
  uint64_t start = tri_os_now();
  const char *task = is_marking() ? "mark" : "relocate";
  for (unsigned misses = 0; has_work(number) && !has_faults(number);) {
    misses = tri_work_in_background(TURN) ? 0 : misses + 1;
    if (misses > PATIENCE)
      tri_os_wait(&wakeups, LOAD(&wakeups, RELAXED), NAP);
    else if (misses)
      sched_yield();
  }
  tri_trace_span(task, start);
}

static void *outlive(void *marker) {
  pthread_join((pthread_t)marker, NULL);
  return NULL;
}

/* The last thread to end runs the program's exit handlers, which may need a usual stack. */
static void hand_over(void) {
  pthread_t last = pthread_self(), heir;
  lock_heap();
  bool is_alone = !tri_threads;
  unlock_heap();
  if (is_alone && pthread_create(&heir, NULL, outlive, (void *)last) == 0) last = heir;
  pthread_detach(last);
}

/* Whoever has work for it looks at `running` under the same lock. */
static bool may_leave(unsigned number) {
  bool (*when_idle)(void) = LOAD(&tri_markers_when_idle, RELAXED);
  if (!number && when_idle && when_idle()) return false;
  pthread_mutex_lock(&roster_lock);
  bool leaves = !has_work(number) && !has_faults(number);
  if (leaves) running &= ~(UINT64_C(1) << number);
  pthread_mutex_unlock(&roster_lock);
  return leaves;
}

/* It leaves when idle, or it would keep alive a process whose other threads have all gone. */
static void *marker_thread(void *argument) {
  unsigned number = (unsigned)(uintptr_t)argument;
  for (uint64_t busy_at = tri_os_now();;) {
    uint32_t seen = LOAD(&wakeups, ACQUIRE); /* pairs with the release in wake */
    if (has_faults(number)) {
      tri_prefault_step();
    } else if (has_work(number)) {
      work(number);
    } else if (tri_os_now() < busy_at + LINGER) {
      tri_os_wait(&wakeups, seen, LINGER);
      continue;
    } else if (may_leave(number)) {
      break;
    }
    busy_at = tri_os_now();
  }
  hand_over();
  return NULL;
}

/* Returns how many there are. If there can be no thread, assists do all the work. */
static unsigned wake(unsigned count) {
  pthread_t thread;
  unsigned number = 0;
  pthread_mutex_lock(&roster_lock);
  for (; number < MIN(count, MOST_THREADS); number++) {
    if (!(running >> number & 1) &&
        !tri_os_start_thread(&thread, marker_thread, (void *)(uintptr_t)number, "tricolor-marker"))
      break;
    running |= UINT64_C(1) << number;
  }
  FETCH_ADD(&wakeups, 1, RELEASE);
  pthread_mutex_unlock(&roster_lock);
  tri_os_wake(&wakeups);
  return number;
}

void tri_markers_employ(unsigned count) {
  if (!may_use_marker_thread() || tri_work_is_done()) count = 0;
  STORE(&employed, count, RELAXED);
  if (count) STORE(&employed, wake(count), RELAXED);
}

bool tri_markers_are_employed(void) { return LOAD(&employed, RELAXED); }

void tri_markers_prefault(void) {
  if (may_use_marker_thread() && tri_prefault_plan() && !tri_prefault_is_busy()) wake(1);
}

void tri_markers_lock(void) { pthread_mutex_lock(&roster_lock); }

void tri_markers_unlock(bool in_child) {
  if (in_child) {
    running = employed = 0;
    tri_prefault_after_fork();
  }
  pthread_mutex_unlock(&roster_lock);
}
