// Enabling and disabling, heap statistics, and the hooks for warnings and lack of memory.
// RUN: %compare_with_boehm
#include "Inputs/compare.h"

static long warnings;
static size_t refused;
static char reserve[16];

static void disabling(void) {
  GC_disable();
  GC_disable();
  GC_word before = GC_get_gc_no();
  GC_enable();
  make_garbage(1000000);
  GC_gcollect();
  SHOW(GC_is_disabled());
  SHOW(GC_get_gc_no() - before);
  GC_enable();
  SHOW(GC_is_disabled());
  GC_gcollect();
  SHOW(GC_get_gc_no() > before);
  for (int i = 0; GC_collect_a_little(); i++) CHECK(i < 1000000);
}

static void *volatile kept;

static void keep_a_block(void) { kept = GC_MALLOC_ATOMIC(8 * MIB); }

static void statistics(void) {
  size_t total = GC_get_total_bytes();
  without_trace(keep_a_block);
  SHOW(GC_get_total_bytes() - total >= 8 * MIB);
  collect();
  SHOW(GC_get_bytes_since_gc() < MIB);
  SHOW(GC_get_heap_size() - GC_get_free_bytes() >= 8 * MIB);
  SHOW(GC_get_memory_use() >= 8 * MIB);
  GC_word heap, free_bytes, unmapped, since, allocated;
  GC_get_heap_usage_safe(&heap, &free_bytes, &unmapped, &since, &allocated);
  GC_get_heap_usage_safe(NULL, NULL, NULL, NULL, NULL);
  SHOW(heap >= free_bytes + 8 * MIB && allocated >= since && allocated >= 8 * MIB);
  kept = NULL;
  collect();
  GC_gcollect_and_unmap();
  SHOW(GC_get_heap_size() - GC_get_free_bytes() < 4 * MIB);
  SHOW(GC_expand_hp(MIB));
}

static void on_warning(char *format, GC_word argument) {
  (void)argument;
  warnings += format != NULL;
}

static void *on_exhaustion(size_t size) {
  refused = size;
  return reserve;
}

static void exhaustion(void) {
  GC_set_max_heap_size(64 * MIB);
  GC_set_warn_proc(on_warning);
  SHOW(GC_get_warn_proc() == on_warning);
  void *volatile object = GC_MALLOC(100 * MIB);
  SHOW(object == NULL && warnings > 0);
  char *small = GC_STRDUP("intact");
  object = GC_REALLOC(small, 100 * MIB);
  SHOW(object == NULL);
  puts(small);

  GC_oom_func usual = GC_get_oom_fn();
  SHOW(usual(1) == NULL);
  GC_set_oom_fn(on_exhaustion);
  object = GC_MALLOC_ATOMIC(100 * MIB);
  SHOW(object == reserve && refused >= 100 * MIB);
  /* A constant size takes the inlined path. */
  void **chain = NULL;
  for (object = GC_MALLOC(240); object != reserve; object = GC_MALLOC(240)) {
    *(void **)object = chain;
    chain = object;
  }
  SHOW(chain && refused >= 240 && refused <= 256);
}

int main(void) {
  GC_set_handle_fork(1);
  GC_set_no_dls(0);
  GC_set_java_finalization(1);
  GC_INIT();
  GC_set_free_space_divisor(4);
  SHOW(GC_get_free_space_divisor());
  disabling();
  statistics();
  exhaustion();
  return 0;
}
