#include "mark/share.h"

#include "base/os.h"
#include "base/stats.h"
#include "heap/cards.h"
#include "mark/deferred.h"
#include "mark/mark.h"

#include <sched.h>
#include <string.h>

enum {
  CAPACITY = 8192,
  MOST_TAKEN = 512,
  STRIDE = 8192,          /* words between looks at the pool and the clock */
  LEAST_SPLIT = 8 * 1024, /* bytes of a span that are worth sharing */
  SPINS = 200,
};

struct sharer {
  struct marker marker;
  struct sharer *next; /* while it is spare */
};

static _Alignas(64) struct {
  bool is_locked;
  bool is_stocked; /* a hint, for those that might give */
  unsigned busy;   /* markers that hold work */
  struct sharer *spare;
} pool;
static _Thread_local struct marker *own;

/* It is held for well under a microsecond, unless its holder is preempted. */
static void lock_pool(void) {
  unsigned spins = 0;
  while (LOAD(&pool.is_locked, RELAXED) ||
         __atomic_exchange_n(&pool.is_locked, true, __ATOMIC_ACQUIRE))
    ++spins % SPINS ? spin_once() : (void)sched_yield();
  count_lock(spins);
}

static void unlock_pool(void) {
  STORE(&pool.is_stocked, tri_mark_has_gray(), RELAXED);
  STORE(&pool.is_locked, false, RELEASE);
}

bool tri_share_is_stocked(void) { return LOAD(&pool.is_stocked, RELAXED); }

/* With the pool locked. The oldest spans lead to the most work. */
static void give(struct marker *marker, size_t count) {
  for (; count; count--, marker->bottom++)
    tri_scan_push(&tri_marker, marker->bottom->start, marker->bottom->end);
}

static void overflow(struct marker *marker, struct span span) {
  lock_pool();
  give(marker, CAPACITY / 2);
  unlock_pool();
  tri_scan_push(marker, span.start, span.end);
}

/* A large span is pushed again after each piece, so it may be all that a marker has. */
static void split_largest(struct marker *marker) {
  struct span *span = marker->bottom;
  if (span->end - span->start < LEAST_SPLIT) return;
  uintptr_t middle = align_down(span->start + (span->end - span->start) / 2, TRI_GRANULE),
            start = span->start;
  span->start = middle;
  tri_scan_push(marker, start, middle);
}

static void stock_pool(struct marker *marker) {
  if (!gray_count(marker) || LOAD(&pool.is_stocked, RELAXED)) return;
  split_largest(marker);
  if (gray_count(marker) < 2) return;
  lock_pool();
  give(marker, MIN(gray_count(marker) / 2, MOST_TAKEN));
  unlock_pool();
}

static void requeue(uintptr_t start, uintptr_t end) { tri_scan_requeue(own, start, end); }
static bool scan(uintptr_t start, uintptr_t end) { return tri_scan_span(own, start, end); }

/* With the pool locked, and the marker's list empty, so that no push overflows. */
static struct card_group take(struct marker *marker) {
  for (unsigned patches = 0; patches < MOST_TAKEN / 8 && gray_count(marker) < MOST_TAKEN &&
                             tri_deferred_requeue_some(requeue);
       patches++)
    marker->work += OBJECT_COST;
  if (tri_cards_are_pending()) return tri_cards_take();
  size_t count = MIN((gray_count(&tri_marker) + 1) / 2, MOST_TAKEN);
  memcpy(marker->top, tri_marker.top -= count, count * sizeof *marker->top);
  marker->top += count;
  return (struct card_group){0};
}

static struct sharer *join(void) {
  struct sharer *sharer = pool.spare;
  if (sharer) {
    pool.spare = sharer->next;
    return sharer;
  }
  sharer = tri_os_map(sizeof *sharer);
  sharer->marker = (struct marker){.overflow = overflow, .is_shared = true};
  tri_marker_create(&sharer->marker, CAPACITY);
  return sharer;
}

/* Returns whether the marker may go on. */
static bool work_off(struct marker *marker, struct budget *budget, const uint32_t *interrupt) {
  do {
    stock_pool(marker);
    tri_scan_gray(marker, MIN(budget->words, STRIDE));
    tri_mark_report(marker, budget);
    if (!budget->words || LOAD(interrupt, RELAXED)) return false;
  } while (gray_count(marker));
  return true;
}

enum share_result tri_share_marking(struct budget *budget, const uint32_t *interrupt,
                                    bool (*refill)(void)) {
  lock_pool();
  struct sharer *sharer = join();
  struct marker *marker = own = &sharer->marker;
  bool goes_on = true;
  while (goes_on && (tri_mark_has_gray() || (!pool.busy && refill()))) {
    struct card_group cards = take(marker);
    pool.busy++;
    unlock_pool();
    if (cards.cards) tri_cards_scan(cards, scan);
    goes_on = work_off(marker, budget, interrupt);
    lock_pool();
    pool.busy--;
  }
  give(marker, gray_count(marker));
  marker->top = marker->bottom = marker->list;
  sharer->next = pool.spare;
  pool.spare = sharer;
  enum share_result result = !goes_on ? SHARE_STOPPED : pool.busy ? SHARE_STARVED : SHARE_FINISHED;
  unlock_pool();
  return result;
}
