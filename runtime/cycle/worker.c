#include "cycle/worker.h"

#include "base/os.h"
#include "heap/cards.h"
#include "mark/share.h"

#include <sched.h>

enum { CONCURRENT_HARVESTS = 2, SPINS = 2000 };

static pthread_mutex_t work_lock = PTHREAD_MUTEX_INITIALIZER;
/* A sharer counts itself in and then reads `claims`, and a claimant does the reverse, all in one
 * total order. So at least one of them sees the other. */
static uint32_t claims;  /* threads that hold the lock or want it */
static uint32_t sharers; /* threads that are marking without it */
static bool done = true, is_shared;
static unsigned harvests; /* since the last pause */

/* The release in set_done pairs with this, though its readers go on to take the lock anyway. */
bool tri_work_is_done(void) { return LOAD(&done, ACQUIRE); }
static void set_done(bool value) { STORE(&done, value, RELEASE); }

unsigned tri_work_markers(void) {
  size_t asked = LOAD(&tri_config.options.markers, RELAXED);
  return asked ? (unsigned)asked : tri_config.processors;
}

void tri_work_lock(void) {
  FETCH_ADD(&claims, 1, SEQ_CST);
  pthread_mutex_lock(&work_lock);
  for (uint32_t spins = 0, count; (count = LOAD(&sharers, SEQ_CST)); spins++)
    spins < SPINS ? spin_once() : tri_os_wait(&sharers, count, 1000 * MICROSECOND);
}

bool tri_work_try_lock(void) {
  if (pthread_mutex_trylock(&work_lock) != 0) return false;
  FETCH_ADD(&claims, 1, SEQ_CST);
  if (!LOAD(&sharers, SEQ_CST)) return true;
  tri_work_unlock();
  return false;
}

void tri_work_unlock(void) {
  pthread_mutex_unlock(&work_lock);
  FETCH_ADD(&claims, -1, SEQ_CST);
}

/* The slow paths of the shading barriers fence their own cards. */
static bool harvest_more(void) {
  if (!(tri_config.concurrent_cleaning || barrier_uses_marks()) || harvests == CONCURRENT_HARVESTS)
    return false;
  harvests++;
  tri_cards_harvest(false);
  return true;
}

static bool mark_some(struct budget *budget) {
  while (tri_mark_drain(budget))
    if (!harvest_more()) return true;
  return false;
}

static bool work_between_cycles(struct budget *budget) {
  FOR_EACH_FEATURE (feature, work) {
    if (!feature->work(budget)) return false;
  }
  return true;
}

bool tri_work_some(struct budget budget) {
  if (!tri_work_is_done())
    set_done(is_marking() ? mark_some(&budget) : work_between_cycles(&budget));
  return tri_work_is_done();
}

void tri_work_resume(bool shared) {
  harvests = 0;
  STORE(&is_shared, shared && is_marking() && tri_work_markers() > 1, RELAXED);
  set_done(!is_marking() && work_between_cycles(&(struct budget){0}));
}

/* Returns whether it found work. */
static bool share(struct budget budget) {
  enum share_result result = SHARE_STARVED;
  bool has_room = FETCH_ADD(&sharers, 1, SEQ_CST) < tri_work_markers();
  if (has_room && !LOAD(&claims, SEQ_CST) && LOAD(&is_shared, RELAXED) && !tri_work_is_done())
    result = tri_share_marking(&budget, &claims, harvest_more);
  if (result == SHARE_FINISHED) set_done(true);
  if (FETCH_ADD(&sharers, -1, SEQ_CST) == 1 && LOAD(&claims, SEQ_CST)) tri_os_wake(&sharers);
  return result != SHARE_STARVED;
}

static bool take_turn(struct budget budget) {
  if (LOAD(&is_shared, RELAXED)) return share(budget);
  if (LOAD(&claims, RELAXED) || !tri_work_try_lock()) return false;
  tri_work_some(budget);
  tri_work_unlock();
  return true;
}

bool tri_work_in_background(size_t words) {
  enum { ALONE = 16384 /* words: it is not interrupted while it holds the lock */ };
  return take_turn((struct budget){LOAD(&is_shared, RELAXED) ? words : ALONE, 0, FOREVER});
}

/* Waking from a sleep could take longer than the whole assist, and yielding lets the thread that
 * has the work run, if they share a processor. */
void tri_work_assist(size_t words, uint64_t deadline) {
  size_t start = tri_mark_work();
  for (size_t paid = 0; paid < words && !tri_work_is_done(); paid = tri_mark_work() - start) {
    bool marks = is_marking(), worked = take_turn((struct budget){words - paid, 0, deadline});
    if ((worked && !marks) || (deadline != FOREVER && tri_os_now() > deadline)) return;
    if (!worked) sched_yield();
  }
}

/* Threads that were about to find the lock taken have not come along. */
void tri_work_after_fork(void) {
  claims = 1;
  sharers = 0;
}
