/* The calls that make, join and switch threads, and keep their keys. */
#include "barriers/copy.h"
#include "base/valgrind.h"
#include "features/callees.h"
#include "features/exposed.h"
#include "threads/births.h"
#include "threads/register.h"
#include "threads/stacks.h"
#include "threads/world.h"

#include <errno.h>

WRAPPER int tri_wrap_pthread_create(pthread_t *thread, const pthread_attr_t *attributes,
                                    void *(*function)(void *), void *argument) {
  return tri_birth_create(thread, attributes, CALLBACK_GIVEN(function, argument), NULL, argument);
}

WRAPPER _Noreturn void tri_wrap_pthread_exit(void *result) {
  tri_birth_set_result(result);
  pthread_exit(result);
}

/* A thread whose joiner is cancelled can still be joined. */
static void give_up_claim(void *birth) { tri_birth_unclaim(birth, false); }

// NOLINTBEGIN(bugprone-macro-parentheses)
#define JOIN(name, parameters, arguments)                                                          \
  WRAPPER int tri_wrap_##name parameters {                                                         \
    struct birth *birth = tri_birth_claim(thread);                                                 \
    struct _pthread_cleanup_buffer cleanup;                                                        \
    void *value;                                                                                   \
    int error;                                                                                     \
    _pthread_cleanup_push(&cleanup, give_up_claim, birth);                                         \
    PARKED_THEN(error = name arguments, if (!error && result) tri_store(result, value));           \
    _pthread_cleanup_pop(&cleanup, false);                                                         \
    tri_birth_unclaim(birth, !error);                                                              \
    return error;                                                                                  \
  }
// NOLINTEND(bugprone-macro-parentheses)
JOIN(pthread_join, (pthread_t thread, void **result), (thread, &value))
JOIN(pthread_tryjoin_np, (pthread_t thread, void **result), (thread, &value))
JOIN(pthread_timedjoin_np, (pthread_t thread, void **result, const struct timespec *time),
     (thread, &value, time))
JOIN(pthread_clockjoin_np,
     (pthread_t thread, void **result, clockid_t clock, const struct timespec *time),
     (thread, &value, clock, time))

WRAPPER int tri_wrap_pthread_detach(pthread_t thread) {
  tri_birth_unclaim(tri_birth_claim(thread), true);
  return pthread_detach(thread);
}

WRAPPER int tri_wrap_pthread_setspecific(pthread_key_t key, const void *value) {
  int error = pthread_setspecific(key, value);
  if (error || (!tri_local.thread && !in_heap((uintptr_t)value))) return error;
  struct vector *specific = &current_thread()->specific;
  size_t size = (key + 1) * WORD;
  postpone_pauses();
  if (size > specific->size) vector_extend(specific, size - specific->size);
  ITEMS(uintptr_t, specific)[key] = (uintptr_t)value;
  allow_pauses();
  return 0;
}

/* In glibc, C11 threads are pthreads whose int result is carried in the pointer. */
static int as_c11(int error) {
  if (!error) return thrd_success;
  return error == ENOMEM ? thrd_nomem : thrd_error;
}

WRAPPER int tri_wrap_thrd_create(thrd_t *thread, thrd_start_t function, void *argument) {
  return as_c11(tri_birth_create(thread, NULL, NULL, CALLBACK_GIVEN(function, argument), argument));
}

WRAPPER int tri_wrap_thrd_join(thrd_t thread, int *result) {
  void *value = NULL;
  int error = tri_wrap_pthread_join(thread, &value);
  if (!error && result) *result = (int)(intptr_t)value;
  return as_c11(error);
}

WRAPPER int tri_wrap_thrd_detach(thrd_t thread) { return as_c11(tri_wrap_pthread_detach(thread)); }

WRAPPER int tri_wrap_tss_set(tss_t key, void *value) {
  return as_c11(tri_wrap_pthread_setspecific(key, value));
}

struct swap {
  ucontext_t *from;
  const ucontext_t *to;
  int result;
};

static void swap_contexts(void *argument) {
  struct swap *swap = argument;
  swap->result = swapcontext(swap->from, swap->to);
}

/* getcontext or swapcontext wrote the mask, so it is not constant. */
static void let_stops_through(const ucontext_t *context) {
  signal_set mask = signals_in(&context->uc_sigmask), allowed = tri_without_stops(mask);
  if (allowed != mask) ((ucontext_t *)context)->uc_sigmask.__val[0] = allowed;
}

/* A stack that is a collected object is written with no barrier. Unless makecontext made the
 * context, its uc_stack may never have been set, which does no harm. */
static void before_entering(const ucontext_t *to, const char *name, const void *site) {
  let_stops_through(to);
  uintptr_t start = (uintptr_t)to->uc_stack.ss_sp;
  tri_local.entered_stack = (struct span){start, start + to->uc_stack.ss_size};
  VALGRIND_MAKE_MEM_DEFINED(&tri_local.entered_stack, sizeof tri_local.entered_stack);
  tri_expose_at(tri_local.entered_stack.start, name, site);
}

/* So are the saved registers. */
static void before_swap(ucontext_t *from, const ucontext_t *to, const void *site) {
  before_entering(to, "swapcontext", site);
  tri_expose_at((uintptr_t)from, "swapcontext", site);
  tri_expose_at((uintptr_t)__builtin_frame_address(0), "swapcontext", site);
}

WRAPPER int tri_wrap_swapcontext(ucontext_t *from, const ucontext_t *to) {
  struct swap swap = {from, to, 0};
  before_swap(from, to, __builtin_return_address(0));
  tri_fiber_switch(swap_contexts, &swap);
  return swap.result;
}

void *tri_rt_swapper(void *from, const void *to) {
  if (!tri_stack_leave_bare()) return (void *)tri_wrap_swapcontext;
  before_swap(from, to, __builtin_return_address(0));
  return (void *)swapcontext;
}

WRAPPER int tri_wrap_setcontext(const ucontext_t *to) {
  before_entering(to, "setcontext", __builtin_return_address(0));
  note_present_stack();
  return setcontext(to);
}

/* A fiber may switch by longjmp alone, on a stack that is a collected object. The label keeps
 * _FORTIFY_SOURCE from choosing a function that refuses to change stacks. */
// NOLINTBEGIN(bugprone-reserved-identifier)
#define JUMP(name)                                                                                 \
  _Noreturn void libc_##name(void *buffer, int value) __asm__(#name);                              \
  WRAPPER _Noreturn void tri_wrap_##name(void *buffer, int value) {                                \
    if (in_heap((uintptr_t)__builtin_frame_address(0)) && note_present_stack())                    \
      tri_expose_at((uintptr_t)__builtin_frame_address(0), #name, __builtin_return_address(0));    \
    libc_##name(buffer, value);                                                                    \
  }
JUMP(longjmp)
JUMP(_longjmp)
JUMP(siglongjmp)
JUMP(__longjmp_chk)
// NOLINTEND(bugprone-reserved-identifier)
