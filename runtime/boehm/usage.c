#include "boehm/usage.h"

#include "base/os.h"
#include "base/stats.h"
#include "heap/heap.h"
#include "include/gc.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

GC_word GC_gc_no;
/* As the last cycle ended: the bytes allocated so far, those found dead, and those of that cycle.
 */
static size_t allocated_before, reclaimed, last_reclaimed;
static int log_file = STDERR_FILENO;

GC_word GC_get_gc_no(void) { return LOAD(&GC_gc_no, RELAXED); }
size_t GC_get_total_bytes(void) { return LOAD(&tri_stats.bytes_allocated, RELAXED); }
size_t GC_get_heap_size(void) {
  return LOAD(&tri_heap.used, RELAXED) + LOAD(&tri_heap.idle, RELAXED);
}
size_t GC_get_obtained_from_os_bytes(void) { return heap_extent(); }
size_t GC_get_expl_freed_bytes_since_gc(void) { return 0; }
unsigned long GC_get_full_gc_total_time(void) {
  return LOAD(&tri_stats.pause_total_us, RELAXED) / 1000;
}

static size_t excess(size_t amount, size_t over) { return amount - MIN(amount, over); }

size_t GC_get_bytes_since_gc(void) {
  return excess(GC_get_total_bytes(), LOAD(&allocated_before, RELAXED));
}
size_t GC_get_unmapped_bytes(void) {
  return excess(heap_extent(), GC_get_heap_size() + BLOCK_SIZE);
}
size_t GC_get_memory_use(void) { return excess(GC_get_heap_size(), GC_get_free_bytes()); }

size_t GC_get_free_bytes(void) {
  return excess(GC_get_heap_size(), LOAD(&tri_stats.bytes_live, RELAXED) + GC_get_bytes_since_gc());
}

void GC_get_heap_usage_safe(GC_word *heap_size, GC_word *free_bytes, GC_word *unmapped_bytes,
                            GC_word *bytes_since_gc, GC_word *total_bytes) {
  lock_heap();
  if (heap_size) *heap_size = GC_get_heap_size();
  if (free_bytes) *free_bytes = GC_get_free_bytes();
  if (unmapped_bytes) *unmapped_bytes = GC_get_unmapped_bytes();
  if (bytes_since_gc) *bytes_since_gc = GC_get_bytes_since_gc();
  if (total_bytes) *total_bytes = GC_get_total_bytes();
  unlock_heap();
}

/* A caller's structure may be older and shorter, or newer and longer. */
size_t GC_get_prof_stats_unsafe(struct GC_prof_stats_s *result, size_t size) {
  struct GC_prof_stats_s all = {.heapsize_full = GC_get_heap_size() + GC_get_unmapped_bytes(),
                                .free_bytes_full = GC_get_free_bytes() + GC_get_unmapped_bytes(),
                                .unmapped_bytes = GC_get_unmapped_bytes(),
                                .bytes_allocd_since_gc = GC_get_bytes_since_gc(),
                                .allocd_bytes_before_gc = allocated_before,
                                .non_gc_bytes = GC_get_non_gc_bytes(),
                                .gc_no = GC_get_gc_no(),
                                .bytes_reclaimed_since_gc = last_reclaimed,
                                .reclaimed_bytes_before_gc = reclaimed - last_reclaimed,
                                .obtained_from_os_bytes = heap_extent()};
  memset(result, 0xff, size);
  memcpy(result, &all, MIN(size, sizeof all));
  return MIN(size, sizeof all);
}

size_t GC_get_prof_stats(struct GC_prof_stats_s *result, size_t size) {
  lock_heap();
  size = GC_get_prof_stats_unsafe(result, size);
  unlock_heap();
  return size;
}

/* ---- The log */

void GC_set_log_fd(int file) { log_file = file; }

void GC_dump_named(const char *name) {
  char line[256];
  int length =
      snprintf(line, sizeof line,
               "tricolor: %.100s: %lu cycles, heap of %zu KiB, %zu KiB marked, %zu KiB allocated\n",
               name ? name : "dump", GC_get_gc_no(), GC_get_heap_size() / KIB, marked_bytes() / KIB,
               GC_get_total_bytes() / KIB);
  tri_os_write(log_file, line, (size_t)length);
}

void GC_dump(void) { GC_dump_named(NULL); }

bool tri_usage_logs_cycles;

void tri_usage_end_cycle(bool major) {
  STORE(&GC_gc_no, GC_gc_no + 1, RELAXED);
  STORE(&allocated_before, GC_get_total_bytes(), RELAXED);
  last_reclaimed = excess(allocated_before, marked_bytes() + reclaimed);
  reclaimed += last_reclaimed;
  if (tri_usage_logs_cycles) GC_dump_named(major ? "major cycle" : "minor cycle");
}
