/* The Boehm-Demers-Weiser collector's common interface, on Tricolor. What is not declared here is
 * not provided; docs/boehm.md lists that, and what behaves differently. */
#ifndef GC_H
#define GC_H

#include "tricolor.h"

#if defined GC_THREADS || defined GC_PTHREADS || defined GC_LINUX_THREADS
#include <dlfcn.h>
#include <pthread.h>
#include <signal.h>
#endif

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* The release of Boehm's interface that this follows. */
#define GC_VERSION_MAJOR 8
#define GC_VERSION_MINOR 2
#define GC_VERSION_MICRO 2
unsigned GC_get_version(void);

#define GC_API extern
#define GC_CALL
#define GC_CALLBACK
typedef unsigned long GC_word;
typedef long GC_signed_word;
typedef void *GC_PTR;
typedef void *(*GC_fn_type)(void *data);

#define GC_SUCCESS 0
#define GC_DUPLICATE 1
#define GC_NO_MEMORY 2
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
void *GC_memalign(size_t alignment, size_t size);
int GC_posix_memalign(void **result, size_t alignment, size_t size);
/* A list of objects, linked through their first words. */
void *GC_malloc_many(size_t size);
#define GC_NEXT(object) (*(void **)(object))
void *GC_realloc(void *object, size_t size);
void GC_free(void *object);
char *GC_strdup(const char *text);
char *GC_strndup(const char *text, size_t most);

#define GC_INIT() GC_init()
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
void GC_end_stubborn_change(const void *object);
void GC_ptr_store_and_dirty(void *slot, const void *value);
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
void GC_set_max_heap_size(GC_word size);
void *GC_call_with_alloc_lock(GC_fn_type function, void *data);

/* Hints that Tricolor has no use for. */
void GC_enable_incremental(void);
int GC_expand_hp(size_t size);
void GC_set_free_space_divisor(GC_word divisor);
GC_word GC_get_free_space_divisor(void);
void GC_set_no_dls(int on);
void GC_set_dont_precollect(int on);
void GC_set_force_unmap_on_gcollect(int on);
void GC_set_markers_count(unsigned count);
void GC_start_mark_threads(void);
void GC_set_all_interior_pointers(int on);
int GC_get_all_interior_pointers(void);
void GC_register_displacement(size_t offset);
void GC_set_handle_fork(int on);
void GC_set_java_finalization(int on);
void GC_allow_register_threads(void);
#define GC_REGISTER_DISPLACEMENT(offset) GC_register_displacement(offset)

GC_word GC_get_gc_no(void);
size_t GC_get_heap_size(void);
size_t GC_get_free_bytes(void);
size_t GC_get_unmapped_bytes(void);
size_t GC_get_bytes_since_gc(void);
size_t GC_get_total_bytes(void);
size_t GC_get_memory_use(void);
void GC_get_heap_usage_safe(GC_word *heap_size, GC_word *free_bytes, GC_word *unmapped_bytes,
                            GC_word *bytes_since_gc, GC_word *total_bytes);

typedef void *(*GC_oom_func)(size_t size);
void GC_set_oom_fn(GC_oom_func function);
GC_oom_func GC_get_oom_fn(void);
typedef void (*GC_warn_proc)(char *format, GC_word argument);
void GC_set_warn_proc(GC_warn_proc function);
GC_warn_proc GC_get_warn_proc(void);
void GC_ignore_warn_proc(char *format, GC_word argument);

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
int GC_register_my_thread(const struct GC_stack_base *base);
int GC_unregister_my_thread(void);
int GC_thread_is_registered(void);
void *GC_do_blocking(GC_fn_type function, void *data);
void *GC_call_with_gc_active(GC_fn_type function, void *data);
#define GC_pthread_create pthread_create
#define GC_pthread_join pthread_join
#define GC_pthread_detach pthread_detach
#define GC_pthread_exit pthread_exit
#define GC_pthread_cancel pthread_cancel
#define GC_pthread_sigmask pthread_sigmask
#define GC_dlopen dlopen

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

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif
#endif
