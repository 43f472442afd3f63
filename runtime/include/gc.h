/* The Boehm-Demers-Weiser collector's common interface, on Tricolor. What is not declared here is
 * not provided; docs/boehm.md lists that, and what behaves differently. */
#ifndef GC_H
#define GC_H

#include "gc/gc_config_macros.h"
#include "gc/gc_version.h"
#include "tricolor.h"

#ifdef GC_THREADS
#include <dlfcn.h>
#include <pthread.h>
#include <signal.h>
#endif

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

unsigned GC_get_version(void);

typedef unsigned long GC_word;
typedef long GC_signed_word;
typedef void *GC_PTR;
typedef void *(*GC_fn_type)(void *data);

#define GC_SUCCESS 0
#define GC_DUPLICATE 1
#define GC_NO_MEMORY 2
#define GC_NO_THREADS 2
#define GC_UNIMPLEMENTED 3
#define GC_NOT_FOUND 4

/* ---- Allocation */

void GC_init(void);
int GC_is_init_called(void);
void *GC_malloc(size_t size) __attribute__((alloc_size(1)));
void *GC_malloc_atomic(size_t size) __attribute__((alloc_size(1)));
void *GC_malloc_uncollectable(size_t size) __attribute__((alloc_size(1)));
void *GC_malloc_atomic_uncollectable(size_t size) __attribute__((alloc_size(1)));
void *GC_malloc_ignore_off_page(size_t size) __attribute__((alloc_size(1)));
void *GC_malloc_atomic_ignore_off_page(size_t size) __attribute__((alloc_size(1)));
void *GC_malloc_stubborn(size_t size) __attribute__((alloc_size(1)));
void *GC_memalign(size_t alignment, size_t size);
int GC_posix_memalign(void **result, size_t alignment, size_t size);
/* A list of objects, linked through their first words. */
void *GC_malloc_many(size_t size);
#define GC_NEXT(object) (*(void **)(object))
void *GC_realloc(void *object, size_t size);
void GC_free(void *object);
char *GC_strdup(const char *text);
char *GC_strndup(const char *text, size_t most);
wchar_t *GC_wcsdup(const wchar_t *text);
#define GC_WCSDUP(text) GC_wcsdup(text)

#define GC_MALLOC(size) GC_malloc(size)
#define GC_MALLOC_ATOMIC(size) GC_malloc_atomic(size)
#define GC_MALLOC_UNCOLLECTABLE(size) GC_malloc_uncollectable(size)
#define GC_MALLOC_ATOMIC_UNCOLLECTABLE(size) GC_malloc_atomic_uncollectable(size)
#define GC_MALLOC_IGNORE_OFF_PAGE(size) GC_malloc(size)
#define GC_MALLOC_ATOMIC_IGNORE_OFF_PAGE(size) GC_malloc_atomic(size)
#define GC_MALLOC_STUBBORN(size) GC_malloc(size)
#define GC_REALLOC(object, size) GC_realloc(object, size)
#define GC_FREE(object) GC_free(object)
#define GC_STRDUP(text) GC_strdup(text)
#define GC_STRNDUP(text, most) GC_strndup(text, most)
// NOLINTBEGIN(bugprone-macro-parentheses): T is a type
#define GC_NEW(T) ((T *)GC_MALLOC(sizeof(T)))
#define GC_NEW_ATOMIC(T) ((T *)GC_MALLOC_ATOMIC(sizeof(T)))
#define GC_NEW_UNCOLLECTABLE(T) ((T *)GC_MALLOC_UNCOLLECTABLE(sizeof(T)))
#define GC_NEW_STUBBORN(T) GC_NEW(T)
// NOLINTEND(bugprone-macro-parentheses)

void *GC_base(void *address);
size_t GC_size(const void *object);
int GC_is_heap_ptr(const void *address);

/* Reports writes to an object by code that the pass never saw. */
void GC_change_stubborn(const void *object);
void GC_end_stubborn_change(const void *object);
void GC_ptr_store_and_dirty(void *slot, const void *value);
#define GC_CHANGE_STUBBORN(object) GC_change_stubborn(object)
#define GC_END_STUBBORN_CHANGE(object) GC_end_stubborn_change(object)
#define GC_PTR_STORE_AND_DIRTY(slot, value) GC_ptr_store_and_dirty(slot, value)
#define GC_reachable_here(object) __asm__ __volatile__("" : : "r"(object) : "memory")

/* ---- Collection */

void GC_gcollect(void);
void GC_gcollect_and_unmap(void);
int GC_collect_a_little(void);
void GC_disable(void);
void GC_enable(void);
int GC_is_disabled(void);
typedef int (*GC_stop_func)(void);
int GC_try_to_collect(GC_stop_func should_stop);
void *GC_call_with_alloc_lock(GC_fn_type function, void *data);
void GC_alloc_lock(void);
void GC_alloc_unlock(void);

void GC_set_max_heap_size(GC_word size);
void GC_set_markers_count(unsigned count);
void GC_set_free_space_divisor(GC_word value);
GC_word GC_get_free_space_divisor(void);
void GC_set_all_interior_pointers(int value);
int GC_get_all_interior_pointers(void);
void GC_set_disable_automatic_collection(int value);
int GC_get_disable_automatic_collection(void);

typedef enum {
  GC_EVENT_START,
  GC_EVENT_MARK_START,
  GC_EVENT_MARK_END,
  GC_EVENT_RECLAIM_START,
  GC_EVENT_RECLAIM_END,
  GC_EVENT_END,
  GC_EVENT_PRE_STOP_WORLD,
  GC_EVENT_POST_STOP_WORLD,
  GC_EVENT_PRE_START_WORLD,
  GC_EVENT_POST_START_WORLD,
  GC_EVENT_THREAD_SUSPENDED,
  GC_EVENT_THREAD_UNSUSPENDED
} GC_EventType;
typedef void (*GC_on_collection_event_proc)(GC_EventType event);
typedef void (*GC_on_heap_resize_proc)(GC_word size);
void GC_set_on_collection_event(GC_on_collection_event_proc value);
GC_on_collection_event_proc GC_get_on_collection_event(void);
void GC_set_on_heap_resize(GC_on_heap_resize_proc value);
GC_on_heap_resize_proc GC_get_on_heap_resize(void);

/* ---- Hints that Tricolor has no use for. A getter returns what its setter was given. */

#define GC_TIME_UNLIMITED 999999
struct GC_timeval_s {
  unsigned long tv_ms, tv_nsec;
};
void GC_set_allocd_bytes_per_finalizer(GC_word value);
GC_word GC_get_allocd_bytes_per_finalizer(void);
void GC_set_dont_expand(int value);
int GC_get_dont_expand(void);
void GC_set_dont_precollect(int value);
int GC_get_dont_precollect(void);
void GC_set_find_leak(int value);
int GC_get_find_leak(void);
void GC_set_force_unmap_on_gcollect(int value);
int GC_get_force_unmap_on_gcollect(void);
void GC_set_full_freq(int value);
int GC_get_full_freq(void);
void GC_set_java_finalization(int value);
int GC_get_java_finalization(void);
void GC_set_manual_vdb_allowed(int value);
int GC_get_manual_vdb_allowed(void);
void GC_set_max_prior_attempts(int value);
int GC_get_max_prior_attempts(void);
void GC_set_max_retries(GC_word value);
GC_word GC_get_max_retries(void);
void GC_set_min_bytes_allocd(size_t value);
size_t GC_get_min_bytes_allocd(void);
void GC_set_no_dls(int value);
int GC_get_no_dls(void);
void GC_set_non_gc_bytes(GC_word value);
GC_word GC_get_non_gc_bytes(void);
void GC_set_rate(int value);
int GC_get_rate(void);
void GC_set_stop_func(GC_stop_func value);
GC_stop_func GC_get_stop_func(void);
void GC_set_time_limit(unsigned long value);
unsigned long GC_get_time_limit(void);
void GC_set_time_limit_tv(struct GC_timeval_s value);
struct GC_timeval_s GC_get_time_limit_tv(void);

#define GC_PROTECTS_NONE 0
#define GC_PROTECTS_POINTER_HEAP 1
#define GC_PROTECTS_PTRFREE_HEAP 2
#define GC_PROTECTS_STATIC_DATA 4
#define GC_PROTECTS_STACK 8
void GC_enable_incremental(void);
int GC_is_incremental_mode(void);
int GC_incremental_protection_needs(void);
void GC_start_incremental_collection(void);
int GC_expand_hp(size_t size);
void GC_start_mark_threads(void);
int GC_get_parallel(void);
void GC_register_displacement(size_t offset);
#define GC_REGISTER_DISPLACEMENT(offset) GC_register_displacement(offset)
typedef int (*GC_has_static_roots_func)(const char *library, void *start, size_t size);
void GC_register_has_static_roots_callback(GC_has_static_roots_func function);
void GC_set_handle_fork(int on);
void GC_atfork_prepare(void);
void GC_atfork_parent(void);
void GC_atfork_child(void);
void GC_allow_register_threads(void);
void GC_register_altstack(void *stack, GC_word size, void *alternate, GC_word alternate_size);
void GC_set_thr_restart_signal(int number);
void GC_start_performance_measurement(void);
void GC_deinit(void);

/* ---- Statistics and errors */

GC_word GC_get_gc_no(void);
size_t GC_get_heap_size(void);
size_t GC_get_free_bytes(void);
size_t GC_get_unmapped_bytes(void);
size_t GC_get_bytes_since_gc(void);
size_t GC_get_total_bytes(void);
size_t GC_get_memory_use(void);
void GC_get_heap_usage_safe(GC_word *heap_size, GC_word *free_bytes, GC_word *unmapped_bytes,
                            GC_word *bytes_since_gc, GC_word *total_bytes);
size_t GC_get_obtained_from_os_bytes(void);
size_t GC_get_expl_freed_bytes_since_gc(void);
unsigned long GC_get_full_gc_total_time(void);

struct GC_prof_stats_s {
  GC_word heapsize_full, free_bytes_full, unmapped_bytes;
  GC_word bytes_allocd_since_gc, allocd_bytes_before_gc, non_gc_bytes;
  GC_word gc_no, markers_m1;
  GC_word bytes_reclaimed_since_gc, reclaimed_bytes_before_gc, expl_freed_bytes_since_gc;
  GC_word obtained_from_os_bytes;
};
size_t GC_get_prof_stats(struct GC_prof_stats_s *result, size_t size);
size_t GC_get_prof_stats_unsafe(struct GC_prof_stats_s *result, size_t size);

void GC_dump(void);
void GC_dump_named(const char *name);
void GC_set_log_fd(int file);

typedef void *(*GC_oom_func)(size_t size);
void GC_set_oom_fn(GC_oom_func function);
GC_oom_func GC_get_oom_fn(void);
typedef void (*GC_warn_proc)(char *format, GC_word argument);
void GC_set_warn_proc(GC_warn_proc function);
GC_warn_proc GC_get_warn_proc(void);
void GC_ignore_warn_proc(char *format, GC_word argument);
typedef void (*GC_abort_func)(const char *message);
void GC_set_abort_func(GC_abort_func value);
GC_abort_func GC_get_abort_func(void);
void GC_abort_on_oom(void);

/* ---- Roots and threads */

void GC_add_roots(void *start, void *end);
void GC_remove_roots(void *start, void *end);
void GC_clear_roots(void);
void GC_exclude_static_roots(void *start, void *end);

struct GC_stack_base {
  void *mem_base;
};
typedef void *(*GC_stack_base_func)(struct GC_stack_base *base, void *data);
int GC_get_stack_base(struct GC_stack_base *base);
void *GC_call_with_stack_base(GC_stack_base_func function, void *data);
void *GC_get_my_stackbottom(struct GC_stack_base *base);
void GC_set_stackbottom(void *thread, const struct GC_stack_base *base);
int GC_register_my_thread(const struct GC_stack_base *base);
int GC_unregister_my_thread(void);
int GC_thread_is_registered(void);
/* Private. Threads register themselves, which a program that asks for no redirection does not
 * expect to be told. */
int tri_thread_claim(const struct GC_stack_base *base);
int tri_thread_is_claimed(void);
#ifdef GC_NO_THREAD_REDIRECTS
#define GC_register_my_thread tri_thread_claim
#define GC_thread_is_registered tri_thread_is_claimed
#endif
void GC_set_suspend_signal(int number);
int GC_get_suspend_signal(void);
int GC_get_thr_restart_signal(void);
void *GC_do_blocking(GC_fn_type function, void *data);
void *GC_call_with_gc_active(GC_fn_type function, void *data);

/* The pass gives the plain names the same effect. */
#ifdef GC_THREADS
int GC_pthread_create(pthread_t *thread, const pthread_attr_t *attributes,
                      void *(*function)(void *), void *argument);
int GC_pthread_join(pthread_t thread, void **result);
int GC_pthread_detach(pthread_t thread);
int GC_pthread_cancel(pthread_t thread);
void GC_pthread_exit(void *result) __attribute__((noreturn));
#ifdef SIG_BLOCK
int GC_pthread_sigmask(int how, const sigset_t *set, sigset_t *old);
#endif
void *GC_dlopen(const char *path, int mode);
#else
#define GC_pthread_create pthread_create
#define GC_pthread_join pthread_join
#define GC_pthread_detach pthread_detach
#define GC_pthread_exit pthread_exit
#define GC_pthread_cancel pthread_cancel
#define GC_pthread_sigmask pthread_sigmask
#define GC_dlopen dlopen
#endif

/* ---- Finalizers and disappearing links */

typedef void (*GC_finalization_proc)(void *object, void *data);
void GC_register_finalizer(void *object, GC_finalization_proc function, void *data,
                           GC_finalization_proc *old_function, void **old_data);
void GC_register_finalizer_ignore_self(void *object, GC_finalization_proc function, void *data,
                                       GC_finalization_proc *old_function, void **old_data);
void GC_register_finalizer_no_order(void *object, GC_finalization_proc function, void *data,
                                    GC_finalization_proc *old_function, void **old_data);
#define GC_REGISTER_FINALIZER GC_register_finalizer
#define GC_REGISTER_FINALIZER_IGNORE_SELF GC_register_finalizer_ignore_self
#define GC_REGISTER_FINALIZER_NO_ORDER GC_register_finalizer_no_order
int GC_should_invoke_finalizers(void);
int GC_invoke_finalizers(void);
void GC_set_finalize_on_demand(int on);
int GC_get_finalize_on_demand(void);
typedef void (*GC_finalizer_notifier_proc)(void);
void GC_set_finalizer_notifier(GC_finalizer_notifier_proc function);
GC_finalizer_notifier_proc GC_get_finalizer_notifier(void);

int GC_register_disappearing_link(void **link);
int GC_general_register_disappearing_link(void **link, const void *object);
int GC_move_disappearing_link(void **from, void **to);
int GC_unregister_disappearing_link(void **link);
int GC_register_long_link(void **link, const void *object);
int GC_move_long_link(void **from, void **to);
int GC_unregister_long_link(void **link);
#define GC_GENERAL_REGISTER_DISAPPEARING_LINK GC_general_register_disappearing_link
#define GC_REGISTER_LONG_LINK GC_register_long_link

typedef GC_word GC_hidden_pointer;
#define GC_HIDE_POINTER(pointer) (~(GC_hidden_pointer)(pointer))
#define GC_REVEAL_POINTER(hidden) ((void *)GC_HIDE_POINTER(hidden))
#if defined I_HIDE_POINTERS || defined GC_I_HIDE_POINTERS
#define HIDE_POINTER(pointer) GC_HIDE_POINTER(pointer)
#define REVEAL_POINTER(hidden) GC_REVEAL_POINTER(hidden)
#endif

/* ---- Debugging. GC_DEBUG changes nothing, and these are the plain calls. */

#define GC_EXTRAS __FILE__, __LINE__
#define GC_EXTRA_PARAMS const char *s, int i
void *GC_debug_malloc(size_t size, GC_EXTRA_PARAMS);
void *GC_debug_malloc_atomic(size_t size, GC_EXTRA_PARAMS);
void *GC_debug_malloc_uncollectable(size_t size, GC_EXTRA_PARAMS);
void *GC_debug_malloc_atomic_uncollectable(size_t size, GC_EXTRA_PARAMS);
void *GC_debug_malloc_ignore_off_page(size_t size, GC_EXTRA_PARAMS);
void *GC_debug_malloc_atomic_ignore_off_page(size_t size, GC_EXTRA_PARAMS);
void *GC_debug_malloc_stubborn(size_t size, GC_EXTRA_PARAMS);
void GC_debug_register_finalizer(void *object, GC_finalization_proc function, void *data,
                                 GC_finalization_proc *old_function, void **old_data);
void GC_debug_register_finalizer_ignore_self(void *object, GC_finalization_proc function,
                                             void *data, GC_finalization_proc *old_function,
                                             void **old_data);
void GC_debug_register_finalizer_no_order(void *object, GC_finalization_proc function, void *data,
                                          GC_finalization_proc *old_function, void **old_data);
void *GC_debug_realloc(void *object, size_t size, GC_EXTRA_PARAMS);
char *GC_debug_strdup(const char *text, GC_EXTRA_PARAMS);
char *GC_debug_strndup(const char *text, size_t most, GC_EXTRA_PARAMS);
void *GC_debug_malloc_replacement(size_t size);
void *GC_debug_realloc_replacement(void *object, size_t size);
void GC_debug_free(void *object);
void GC_debug_change_stubborn(const void *object);
void GC_debug_end_stubborn_change(const void *object);
void GC_debug_ptr_store_and_dirty(void *slot, const void *value);
void GC_debug_register_displacement(size_t offset);

void *GC_is_visible(void *address);
void *GC_is_valid_displacement(void *address);
void *GC_same_obj(void *address, void *other);
void *GC_pre_incr(void **slot, ptrdiff_t distance);
void *GC_post_incr(void **slot, ptrdiff_t distance);
#define GC_PTR_ADD(pointer, count) ((pointer) + (count))
#define GC_PRE_INCR(pointer, count) ((pointer) += (count))
#define GC_POST_INCR(pointer) ((pointer)++)
#define GC_POST_DECR(pointer) ((pointer)--)
#define GC_PTR_STORE(slot, value) (*(void **)(slot) = (void *)(value))

/* ---- The variables behind the getters and setters, which libgc has deprecated */

extern GC_word GC_gc_no;
extern int GC_dont_gc;
extern char *GC_stackbottom;
extern GC_word GC_free_space_divisor;
extern int GC_all_interior_pointers;
extern int GC_finalize_on_demand;
extern GC_finalizer_notifier_proc GC_finalizer_notifier;
extern GC_oom_func GC_oom_fn;
extern GC_on_heap_resize_proc GC_on_heap_resize;
extern int GC_dont_expand, GC_dont_precollect, GC_find_leak, GC_full_freq, GC_java_finalization;
extern int GC_no_dls, GC_parallel, GC_use_entire_heap;
extern GC_word GC_max_retries, GC_non_gc_bytes, GC_time_limit;

/* ---- GC_INIT applies the macros that were defined before this header was included. */

static __inline__ void tri_configure_and_init(void) {
#ifdef GC_DONT_EXPAND
  GC_set_dont_expand(1);
#endif
#ifdef GC_DONT_GC
  GC_dont_gc = 1;
#endif
#ifdef GC_FORCE_UNMAP_ON_GCOLLECT
  GC_set_force_unmap_on_gcollect(1);
#endif
#ifdef GC_MAX_RETRIES
  GC_set_max_retries(GC_MAX_RETRIES);
#endif
#ifdef GC_FREE_SPACE_DIVISOR
  GC_set_free_space_divisor(GC_FREE_SPACE_DIVISOR);
#endif
#ifdef GC_FULL_FREQ
  GC_set_full_freq(GC_FULL_FREQ);
#endif
#ifdef GC_TIME_LIMIT
  GC_set_time_limit(GC_TIME_LIMIT);
#endif
#ifdef GC_MARKERS
  GC_set_markers_count(GC_MARKERS);
#endif
#ifdef GC_SIG_SUSPEND
  GC_set_suspend_signal(GC_SIG_SUSPEND);
#endif
#ifdef GC_MAXIMUM_HEAP_SIZE
  GC_set_max_heap_size(GC_MAXIMUM_HEAP_SIZE);
#endif
#ifdef GC_IGNORE_WARN
  GC_set_warn_proc(GC_ignore_warn_proc);
#endif
  GC_init();
}
#define GC_INIT() tri_configure_and_init()

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif
#endif
