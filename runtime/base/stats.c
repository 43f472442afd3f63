#include "base/stats.h"

#include "base/duty.h"
#include "base/os.h"
#include "base/trace.h"

struct stats tri_stats;

/* Pause times in microseconds: exact below 64, then 32 buckets to a doubling. */
enum { STEPS = 32, BUCKETS = 28 * STEPS };
static uint32_t histogram[BUCKETS];

static size_t bucket_of(uint64_t time) {
  unsigned shift = time < 2 * (uint64_t)STEPS ? 0 : 58 - (unsigned)__builtin_clzll(time);
  return MIN((size_t)shift * STEPS + (time >> shift), BUCKETS - 1);
}

static uint64_t bucket_top(size_t bucket) {
  size_t shift = bucket < 2 * (size_t)STEPS ? 0 : bucket / STEPS - 1;
  return ((bucket - shift * STEPS + 1) << shift) - 1;
}

void tri_stats_pause(const char *what, uint64_t start) {
  uint64_t end = tri_os_now();
  tri_duty_spent(start, end);
  uint64_t time = (end - start + MICROSECOND - 1) / MICROSECOND;
  FETCH_ADD(&histogram[bucket_of(time)], 1, RELAXED);
  FETCH_ADD(&tri_stats.pauses, 1, RELAXED);
  FETCH_ADD(&tri_stats.pause_total_us, time, RELAXED);
  for (uint64_t seen = LOAD(&tri_stats.pause_max_us, RELAXED);
       time > seen && !CAS(&tri_stats.pause_max_us, &seen, time, ACQ_REL);) {
  }
  tri_trace_span(what, start);
}

uint64_t tri_stats_pause_percentile(unsigned percent) {
  uint64_t rank = (LOAD(&tri_stats.pauses, RELAXED) * percent + 99) / 100, seen = 0;
  size_t bucket = 0;
  while (bucket < BUCKETS - 1 && (seen += LOAD(&histogram[bucket], RELAXED)) < rank) bucket++;
  return MIN(bucket_top(bucket), LOAD(&tri_stats.pause_max_us, RELAXED));
}
