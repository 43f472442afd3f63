/* Counters, and the distribution of pauses. */
#ifndef TRICOLOR_STATS_H
#define TRICOLOR_STATS_H

#include "base/config.h"

// clang-format off
#define COUNTERS(X) \
  X(cycles_minor) X(cycles_major) X(cycles_forced) X(pauses) X(cards_scanned) X(cards_useless) \
  X(bytes_allocated) X(bytes_live) X(bytes_floating) X(bytes_moved) X(bytes_freed_by_count) \
  X(locks_taken) X(locks_contended) X(bytes_exposed) X(pause_max_us) X(pause_total_us)
// clang-format on

struct stats {
#define FIELD(name) uint64_t name;
  COUNTERS(FIELD)
#undef FIELD
};
extern struct stats tri_stats;

/* For a counter whose writers hold one lock. */
INLINE void add_stat(uint64_t *counter, uint64_t amount) {
  STORE(counter, LOAD(counter, RELAXED) + amount, RELAXED);
}

/* Counts the taking of a lock that all threads share, if a statistics file will say so. */
INLINE void count_lock(bool was_contended) {
  if (LIKELY(!tri_config.options.stats)) return;
  FETCH_ADD(&tri_stats.locks_taken, 1, RELAXED);
  if (was_contended) FETCH_ADD(&tri_stats.locks_contended, 1, RELAXED);
}

/* Collection has kept the calling thread from `start` until now. */
void tri_stats_pause(const char *what, uint64_t start);
/* In microseconds. */
uint64_t tri_stats_pause_percentile(unsigned percent);

#endif
