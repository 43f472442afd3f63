#include "stats.h"

#include "heap.h"
#include "os.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

struct stats tri_stats;
static int stats_file = -1;

/* Pause times in microseconds: exact below 64, then 32 buckets to a doubling. */
enum { STEPS = 32, BUCKETS = 28 * STEPS };
static uint32_t histogram[BUCKETS];
static uint64_t longest, total;

static size_t bucket_of(uint64_t time) {
  unsigned shift = time < 2 * (uint64_t)STEPS ? 0 : 58 - (unsigned)__builtin_clzll(time);
  return MIN((size_t)shift * STEPS + (time >> shift), BUCKETS - 1);
}

static uint64_t bucket_top(size_t bucket) {
  size_t shift = bucket < 2 * (size_t)STEPS ? 0 : bucket / STEPS - 1;
  return ((bucket - shift * STEPS + 1) << shift) - 1;
}

void tri_stats_pause(const char *what, uint64_t start) {
  uint64_t time = (tri_os_now() - start + MICROSECOND - 1) / MICROSECOND;
  FETCH_ADD(&histogram[bucket_of(time)], 1, RELAXED);
  FETCH_ADD(&tri_stats.pauses, 1, RELAXED);
  FETCH_ADD(&total, time, RELAXED);
  for (uint64_t seen = LOAD(&longest, RELAXED);
       time > seen && !CAS(&longest, &seen, time, ACQ_REL);) {
  }
  tri_trace_span(what, start);
}

void tri_stats_cycle(bool major, uint64_t start) {
  add_stat(major ? &tri_stats.cycles_major : &tri_stats.cycles_minor, 1);
  tri_trace_cycle(major ? "major cycle" : "minor cycle", start);
}

static uint64_t percentile(unsigned percent) {
  uint64_t rank = (LOAD(&tri_stats.pauses, RELAXED) * percent + 99) / 100, seen = 0;
  size_t bucket = 0;
  while (bucket < BUCKETS - 1 && (seen += LOAD(&histogram[bucket], RELAXED)) < rank) bucket++;
  return MIN(bucket_top(bucket), LOAD(&longest, RELAXED));
}

// clang-format off
#define DERIVED(X) \
  X(barriers_executed, tri_sites_total(false)) X(read_barriers_executed, tri_sites_total(true)) \
  X(pause_p50_us, percentile(50)) X(pause_p99_us, percentile(99)) \
  X(pause_max_us, LOAD(&longest, RELAXED)) X(pause_total_us, LOAD(&total, RELAXED)) \
  X(heap_bytes, LOAD(&tri_heap.used, RELAXED)) X(heap_peak_bytes, LOAD(&tri_heap.peak, RELAXED))
// clang-format on

uint64_t tri_stat(const char *key) {
#define VALUE(name, value)                                                                         \
  if (strcmp(key, #name) == 0) return value;
#define COUNTER(name) VALUE(name, LOAD(&tri_stats.name, RELAXED))
  if (!key) return UINT64_MAX;
  DERIVED(VALUE)
  COUNTERS(COUNTER)
  return UINT64_MAX;
}

/* Opened at the start, so that a wrong name shows at once and a later chdir does not matter. */
static int create(const char *option, const char *path) {
  if (!path) return -1;
  int file = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  if (file < 0)
    tri_refuse("TRICOLOR_OPTIONS: cannot write %s=%s: %s", option, path, strerror(errno));
  return file;
}

void tri_stats_start(void) {
  stats_file = create("stats", tri_config.options.stats);
  tri_trace_start(create("trace", tri_config.options.trace));
}

/* The files are the parent's. */
void tri_stats_after_fork(void) {
  if (stats_file >= 0) close(stats_file);
  stats_file = -1;
  tri_trace_stop(false);
}

__attribute__((destructor(101))) static void write_files(void) {
#define KEY(name, ...) #name,
#define COUNTER_KEY(name) #name,
  static const char *const keys[] = {DERIVED(KEY) COUNTERS(COUNTER_KEY)};
  tri_trace_stop(true);
  FILE *out = stats_file < 0 ? NULL : fdopen(stats_file, "w");
  if (!out) return;
  for (size_t i = 0; i < LENGTH(keys); i++)
    (void)fprintf(out, "%c\n  \"%s\": %" PRIu64, i ? ',' : '{', keys[i], tri_stat(keys[i]));
  (void)fputs(",\n  \"sites\": ", out);
  tri_sites_write(out);
  (void)fputs("\n}\n", out);
  if (fclose(out) != 0)
    tri_warn("cannot write stats=%s: %s", tri_config.options.stats, strerror(errno));
}
