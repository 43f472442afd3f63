/* Calls that tune or inspect what only libgc has. None decides what stays alive, so they do nothing
 * but remember what they were told. docs/boehm.md lists every one. */
#include "boehm/settings.h"
#include "include/gc/gc_inline.h"
#include "include/gc/gc_mark.h"

#pragma GCC diagnostic ignored "-Wunused-parameter"
// NOLINTBEGIN(bugprone-macro-parentheses, misc-unused-parameters)

#define VARIABLE(name, T, initial)                                                                 \
  T GC_##name = initial;                                                                           \
  ACCESSORS(name, T, GC_##name)
VARIABLE(java_finalization, int, 1)
VARIABLE(dont_expand, int, 0)
VARIABLE(dont_precollect, int, 0)
VARIABLE(find_leak, int, 0)
VARIABLE(full_freq, int, 19)
VARIABLE(no_dls, int, 0)
VARIABLE(max_retries, GC_word, 0)
VARIABLE(non_gc_bytes, GC_word, 0)
VARIABLE(time_limit, unsigned long, GC_TIME_UNLIMITED)
int GC_use_entire_heap, GC_parallel;

#define REMEMBERED(name, T, initial)                                                               \
  static T name = initial;                                                                         \
  ACCESSORS(name, T, name)
REMEMBERED(allocd_bytes_per_finalizer, GC_word, 10000)
REMEMBERED(force_unmap_on_gcollect, int, 0)
REMEMBERED(manual_vdb_allowed, int, 0)
REMEMBERED(max_prior_attempts, int, 1)
REMEMBERED(min_bytes_allocd, size_t, 1)
REMEMBERED(rate, int, 10)

static int never(void) { return 0; }
REMEMBERED(stop_func, GC_stop_func, never)

void GC_set_time_limit_tv(struct GC_timeval_s limit) { GC_set_time_limit(limit.tv_ms); }
struct GC_timeval_s GC_get_time_limit_tv(void) {
  return (struct GC_timeval_s){GC_get_time_limit(), 0};
}

static bool is_incremental;
void GC_enable_incremental(void) { STORE(&is_incremental, true, RELAXED); }
int GC_is_incremental_mode(void) { return LOAD(&is_incremental, RELAXED); }
int GC_incremental_protection_needs(void) { return GC_PROTECTS_NONE; }
int GC_get_parallel(void) { return GC_parallel; }

void GC_allow_register_threads(void) {}
void GC_atfork_child(void) {}
void GC_atfork_parent(void) {}
void GC_atfork_prepare(void) {}
void GC_clear_mark_bit(const void *object) {}
void *GC_clear_stack(void *result) { return result; }
void GC_deinit(void) {}
void GC_push_finalizer_structures(void) {}
void GC_register_altstack(void *stack, GC_word size, void *alternate, GC_word alternate_size) {}
void GC_register_describe_type_fn(int kind, GC_describe_type_fn function) {}
void GC_register_displacement(size_t offset) {}
void GC_register_has_static_roots_callback(GC_has_static_roots_func function) {}
void GC_set_handle_fork(int on) {}
void GC_set_thr_restart_signal(int number) {}
void GC_start_incremental_collection(void) {}
void GC_start_mark_threads(void) {}
void GC_start_performance_measurement(void) {}

// NOLINTEND(bugprone-macro-parentheses, misc-unused-parameters)
