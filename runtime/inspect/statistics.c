#include "inspect/statistics.h"

#include "base/duty.h"
#include "base/os.h"
#include "base/stats.h"
#include "base/trace.h"
#include "features/exposures.h"
#include "heap/heap.h"
#include "inspect/json.h"
#include "inspect/places.h"
#include "inspect/sites.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

static int stats_file = -1;

// clang-format off
#define DERIVED(X) \
  X(barriers_executed, tri_sites_total(false)) X(read_barriers_executed, tri_sites_total(true)) \
  X(pause_p50_us, tri_stats_pause_percentile(50)) X(pause_p99_us, tri_stats_pause_percentile(99)) \
  X(mmu_10ms_percent, tri_duty_least_percent()) \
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
  int file = tri_os_open(path, O_WRONLY | O_CREAT | O_TRUNC);
  if (file < 0)
    tri_refuse("TRICOLOR_OPTIONS: cannot write %s=%s: %s", option, path, strerror(errno));
  return file;
}

void tri_statistics_start(void) {
  stats_file = create("stats", tri_config.options.stats);
  tri_trace_start(create("trace", tri_config.options.trace));
}

/* The files are the parent's. */
void tri_statistics_after_fork(void) {
  if (stats_file >= 0) close(stats_file);
  stats_file = -1;
  tri_trace_stop(false);
}

static void write_exposures(FILE *out) {
  const struct exposure *all = tri_exposures();
  const char *separator = "";
  (void)fputs(",\n  \"exposures\": [", out);
  for (const struct exposure *entry = all; all && entry < all + MOST_EXPOSURES; entry++) {
    if (!entry->objects) continue;
    struct place place = tri_place_of(entry->site);
    (void)fprintf(out, "%s\n    {\"callee\": ", separator);
    tri_json_write_string(out, entry->callee);
    (void)fputs(", \"module\": ", out);
    tri_json_write_string(out, place.module);
    (void)fprintf(out, ", \"offset\": %lu, \"objects\": %" PRIu64 ", \"bytes\": %" PRIu64 "}",
                  place.offset, entry->objects, entry->bytes);
    separator = ",";
  }
  (void)fputc(']', out);
}

__attribute__((destructor(101))) static void write_files(void) {
#define KEY(name, ...) #name,
#define COUNTER_KEY(name) #name,
  static const char *const keys[] = {DERIVED(KEY) COUNTERS(COUNTER_KEY)};
  tri_trace_stop(true);
  FILE *out = stats_file < 0 ? NULL : fdopen(stats_file, "w");
  if (!out) return;
  pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
  for (size_t i = 0; i < LENGTH(keys); i++)
    (void)fprintf(out, "%c\n  \"%s\": %" PRIu64, i ? ',' : '{', keys[i], tri_stat(keys[i]));
  (void)fputs(",\n  \"program\": ", out);
  tri_json_write_string(out, tri_program_path());
  write_exposures(out);
  (void)fputs(",\n  \"sites\": ", out);
  tri_sites_write(out);
  (void)fputs("\n}\n", out);
  if (fclose(out) != 0)
    tri_warn("cannot write stats=%s: %s", tri_config.options.stats, strerror(errno));
}
