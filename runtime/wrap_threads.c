/* Threads made by instrumented code register themselves. glibc keeps their arguments, results and
 * keys where no pause looks, so the runtime keeps copies. */
#include "barrier.h"
#include "roots.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <threads.h>
#include <unistd.h>

/* Lives from pthread_create until nobody can ask for the result. Guarded by the heap lock. */
struct birth {
  void *value; /* the argument, then the result */
  void *(*function)(void *);
  thrd_start_t c11_function;
  pthread_t thread;
  sigset_t mask;
  struct birth *next, **link;
  bool created, ended;
  bool claimed, detached; /* somebody is joining it; nobody will */
};
static struct birth *births;
static _Thread_local struct birth *own_birth;
static void *volatile first_thread_result; /* a root, as every global is */

void tri_births_visit(span_visitor *visit) {
  for (struct birth *birth = births; birth; birth = birth->next)
    visit((uintptr_t)&birth->value, (uintptr_t)&birth->function);
}

static void enlist(struct birth *birth) {
  birth->next = births;
  birth->link = &births;
  if (births) births->link = &birth->next;
  births = birth;
}

/* Unlocks the heap, and frees the record if it has no more use. */
static void settle(struct birth *birth) {
  bool over = birth && birth->created && birth->detached && birth->ended;
  if (over) {
    *birth->link = birth->next;
    if (birth->next) birth->next->link = birth->link;
  }
  unlock_heap();
  if (over) free(birth);
}

void tri_births_forget(void) {
  births = NULL;
  if (own_birth) enlist(own_birth);
}

static void set_result(void *result) {
  lock_heap();
  if (own_birth) own_birth->value = result;
  if (!own_birth && gettid() == getpid()) first_thread_result = result;
  unlock_heap();
}

static void end_life(void *birth) {
  lock_heap();
  own_birth = NULL;
  ((struct birth *)birth)->ended = true;
  settle(birth);
}

static void *start(void *argument) {
  struct birth *birth = argument;
  void *result;
  tri_thread_register();
  lock_heap();
  own_birth = birth;
  birth->thread = pthread_self();
  void *value = birth->value;
  birth->value = NULL;
  unlock_heap();
  pthread_cleanup_push(end_life, birth);
  pthread_sigmask(SIG_SETMASK, UNBLOCKING_STOPS(&birth->mask), NULL);
  result = birth->function ? birth->function(value) : (void *)(intptr_t)birth->c11_function(value);
  set_result(result);
  pthread_cleanup_pop(1);
  return result;
}

static int create(pthread_t *thread, const pthread_attr_t *attributes, struct birth model) {
  struct birth *birth = malloc(sizeof *birth);
  int state = PTHREAD_CREATE_JOINABLE;
  if (!birth) return EAGAIN;
  current_thread();
  if (attributes) pthread_attr_getdetachstate(attributes, &state);
  sigset_t mask;
  tri_mask_signals(&mask); /* no handler may run on the new thread before it has registered */
  if (!attributes || pthread_attr_getsigmask_np(attributes, &model.mask) != 0) model.mask = mask;
  lock_heap();
  *birth = model;
  birth->detached = state == PTHREAD_CREATE_DETACHED;
  enlist(birth);
  unlock_heap();
  /* The new thread may free the memory of `*thread`, so it is not read back. */
  int error = pthread_create(thread, attributes, start, birth);
  pthread_sigmask(SIG_SETMASK, &mask, NULL);
  lock_heap();
  birth->created = true;
  if (error) birth->detached = birth->ended = true;
  settle(birth);
  return error;
}

EXPORT int tri_wrap_pthread_create(pthread_t *thread, const pthread_attr_t *attributes,
                                   void *(*function)(void *), void *argument) {
  return create(thread, attributes, (struct birth){.value = argument, .function = function});
}

EXPORT _Noreturn void tri_wrap_pthread_exit(void *result) {
  set_result(result);
  pthread_exit(result);
}

/* Called before the thread is joined or detached, after which a new thread may get its identifier
 * at once. The claim keeps that thread's joiner off this record. */
static struct birth *claim(pthread_t thread) {
  for (;;) {
    bool unknown = false;
    lock_heap();
    for (struct birth *birth = births; birth; birth = birth->next) {
      if (birth->claimed || birth->detached) continue;
      if (birth->thread && pthread_equal(birth->thread, thread)) {
        birth->claimed = true;
        unlock_heap();
        return birth;
      }
      unknown |= !birth->thread;
    }
    unlock_heap();
    if (!unknown) return NULL;
    sched_yield(); /* it may be a thread that has not yet run far enough to say who it is */
  }
}

static void unclaim(struct birth *birth, bool for_good) {
  lock_heap();
  if (birth) birth->claimed = false, birth->detached = for_good;
  settle(birth);
}

// NOLINTBEGIN(bugprone-macro-parentheses)
#define JOIN(name, parameters, arguments)                                                          \
  EXPORT int tri_wrap_##name parameters {                                                          \
    struct birth *birth = claim(thread);                                                           \
    void *value;                                                                                   \
    int error;                                                                                     \
    PARKED_DO(error = name arguments);                                                             \
    if (!error && result) tri_store(result, value);                                                \
    unclaim(birth, !error);                                                                        \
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

EXPORT int tri_wrap_pthread_detach(pthread_t thread) {
  unclaim(claim(thread), true);
  return pthread_detach(thread);
}

EXPORT int tri_wrap_pthread_setspecific(pthread_key_t key, const void *value) {
  int error = pthread_setspecific(key, value);
  if (error) return error;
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

EXPORT int tri_wrap_thrd_create(thrd_t *thread, thrd_start_t function, void *argument) {
  return as_c11(create(thread, NULL, (struct birth){.value = argument, .c11_function = function}));
}

EXPORT int tri_wrap_thrd_join(thrd_t thread, int *result) {
  void *value = NULL;
  int error = tri_wrap_pthread_join(thread, &value);
  if (!error && result) *result = (int)(intptr_t)value;
  return as_c11(error);
}

EXPORT int tri_wrap_thrd_detach(thrd_t thread) { return as_c11(tri_wrap_pthread_detach(thread)); }

EXPORT int tri_wrap_tss_set(tss_t key, void *value) {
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

EXPORT int tri_wrap_swapcontext(ucontext_t *from, const ucontext_t *to) {
  struct swap swap = {from, to, 0};
  sigset_t *mask = (sigset_t *)&to->uc_sigmask; /* getcontext or swapcontext wrote it */
  if (sigismember(mask, STOP_SIGNAL)) sigdelset(mask, STOP_SIGNAL);
  tri_fiber_switch(swap_contexts, &swap);
  return swap.result;
}
