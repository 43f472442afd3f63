/* Root ranges, threads and their stacks. */
#include "barriers/copy.h"
#include "boehm/events.h"
#include "features/callees.h"
#include "features/exposed.h"
#include "threads/register.h"
#include "threads/roots.h"
#include "threads/signals.h"
#include "threads/stacks.h"
#include "threads/world.h"

#define GC_THREADS
#include "include/gc.h"

#include <string.h>
#include <unistd.h>

void GC_add_roots(void *start, void *end) {
  int error = start < end ? tri_add_roots(start, (size_t)((char *)end - (char *)start)) : 0;
  if (error) tri_abort("GC_add_roots(%p, %p): %s", start, end, strerror(error));
}

void GC_remove_roots(void *start, void *end) {
  if (start < end) tri_remove_roots(start, (size_t)((char *)end - (char *)start));
}

void GC_clear_roots(void) { tri_remove_roots(NULL, SIZE_MAX); }

void GC_exclude_static_roots(void *start, void *end) {
  if (start < end) tri_exclude_roots((struct span){(uintptr_t)start, (uintptr_t)end});
}

/* ---- Stacks */

int GC_get_stack_base(struct GC_stack_base *base) {
  base->mem_base = (void *)(tri_local.thread ? tri_local.thread->stack : tri_find_stack()).end;
  return GC_SUCCESS;
}

void *GC_call_with_stack_base(GC_stack_base_func function, void *data) {
  struct GC_stack_base base;
  GC_get_stack_base(&base);
  return CALLBACK_GIVEN(function, data)(&base, data);
}

void *GC_get_my_stackbottom(struct GC_stack_base *base) {
  struct thread *self = current_thread();
  tri_store(&base->mem_base, stack_bottom(self));
  return self;
}

void GC_set_stackbottom(void *thread, const struct GC_stack_base *base) {
  tri_events_join();
  /* The stack may be a collected object, and frames are written without barriers. */
  tri_expose_at((uintptr_t)base->mem_base - 1, __func__, __builtin_return_address(0));
  set_stack_bottom(thread ? thread : current_thread(), base->mem_base);
}

/* ---- Threads */

/* Under GC_NO_THREAD_REDIRECTS a program expects to register its threads by itself, although they
 * are registered from their start. So it only claims them, and later gives up its claim. */
static _Thread_local bool is_claimed;

int tri_thread_is_claimed(void) { return tri_local.thread && (is_claimed || gettid() == getpid()); }

int tri_thread_claim(const struct GC_stack_base *base) {
  (void)base;
  if (tri_thread_is_claimed()) return GC_DUPLICATE;
  tri_thread_register();
  is_claimed = true;
  return GC_SUCCESS;
}

/* So does a program whose threads come from OpenMP. */
static _Thread_local bool is_adopted;

void tri_rt_adopt_thread(void) {
  if (tri_local.thread) return;
  tri_thread_register();
  is_adopted = true;
}

int GC_thread_is_registered(void) { return tri_local.thread && (is_claimed || !is_adopted); }

int GC_register_my_thread(const struct GC_stack_base *base) {
  if (is_adopted) return tri_thread_claim(base);
  if (GC_thread_is_registered()) return GC_DUPLICATE;
  tri_thread_register();
  return GC_SUCCESS;
}

int GC_unregister_my_thread(void) {
  if (!is_claimed) tri_thread_unregister();
  is_claimed = false;
  return GC_SUCCESS;
}

void *GC_do_blocking(GC_fn_type function, void *data) { return tri_blocking(function, data); }

void *GC_call_with_gc_active(GC_fn_type function, void *data) {
  return tri_unblocking(CALLBACK_GIVEN(function, data), data);
}

void GC_set_suspend_signal(int number) {
  if (number != -1 && !tri_stop_signal_choose(number))
    tri_warn("GC_set_suspend_signal(%d) is ignored: that signal cannot stop threads", number);
}

int GC_get_suspend_signal(void) { return tri_stop_signal_settle(); }
/* There is no second signal. Programs ask so that they can leave both alone. */
int GC_get_thr_restart_signal(void) { return GC_get_suspend_signal(); }

/* These are what the pass turns the plain names into. */
__typeof__(pthread_create) tri_wrap_pthread_create;
__typeof__(pthread_join) tri_wrap_pthread_join;
__typeof__(pthread_detach) tri_wrap_pthread_detach;
__typeof__(pthread_sigmask) tri_wrap_pthread_sigmask;
_Noreturn void tri_wrap_pthread_exit(void *result);

int GC_pthread_create(pthread_t *thread, const pthread_attr_t *attributes,
                      void *(*function)(void *), void *argument) {
  return tri_wrap_pthread_create(thread, attributes, function, argument);
}

int GC_pthread_join(pthread_t thread, void **result) {
  return tri_wrap_pthread_join(thread, result);
}
int GC_pthread_detach(pthread_t thread) { return tri_wrap_pthread_detach(thread); }
int GC_pthread_cancel(pthread_t thread) { return pthread_cancel(thread); }
void GC_pthread_exit(void *result) { tri_wrap_pthread_exit(result); }
int GC_pthread_sigmask(int how, const sigset_t *set, sigset_t *old) {
  return tri_wrap_pthread_sigmask(how, set, old);
}
void *GC_dlopen(const char *path, int mode) { return dlopen(path, mode); }
