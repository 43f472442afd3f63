#include "threads/births.h"

#include "threads/register.h"

#include <errno.h>
#include <stdlib.h>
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

void tri_birth_set_result(void *result) {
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
  tri_thread_attach();
  lock_heap();
  own_birth = birth;
  birth->thread = pthread_self();
  void *value = birth->value;
  birth->value = NULL;
  unlock_heap();
  pthread_cleanup_push(end_life, birth);
  pthread_sigmask(SIG_SETMASK, UNBLOCKING_STOPS(&birth->mask), NULL);
  result = birth->function ? birth->function(value) : (void *)(intptr_t)birth->c11_function(value);
  tri_birth_set_result(result);
  pthread_cleanup_pop(1);
  return result;
}

int tri_birth_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*function)(void *),
                     thrd_start_t c11_function, void *argument) {
  struct birth model = {.value = argument, .function = function, .c11_function = c11_function};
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

struct birth *tri_birth_claim(pthread_t thread) {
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

void tri_birth_unclaim(struct birth *birth, bool for_good) {
  lock_heap();
  if (birth) birth->claimed = false, birth->detached = for_good;
  settle(birth);
}
