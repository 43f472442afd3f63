/* The `stats` and `trace` files. */
#ifndef TRICOLOR_STATS_H
#define TRICOLOR_STATS_H

#include "base.h"

#include <stdio.h>

// clang-format off
#define COUNTERS(X) \
  X(cycles_minor) X(cycles_major) X(cycles_forced) X(pauses) X(cards_scanned) X(cards_useless) \
  X(bytes_allocated) X(bytes_live) X(bytes_floating) X(bytes_moved) X(bytes_freed_by_count)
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

void tri_stats_start(void);
void tri_stats_after_fork(void);
/* Collection has kept the calling thread from `start` until now. */
void tri_stats_pause(const char *what, uint64_t start);
/* In a cycle's last pause. */
void tri_stats_cycle(bool major, uint64_t start);

/* The sum of the count=on counters, and their JSON array. */
uint64_t tri_sites_total(bool reads);
void tri_sites_write(FILE *out);

void tri_trace_start(int file);
void tri_trace_span(const char *name, uint64_t start);
void tri_trace_cycle(const char *name, uint64_t start);
void tri_trace_stop(bool complete);

#endif
