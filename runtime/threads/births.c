#include "threads/births.h"

#include "base/registry.h"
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
  signal_set mask;
  struct birth *next, **link;
  bool created, ended;
  bool detached; /* nobody will join it */
};
static struct birth *births;
static struct registry unclaimed; /* by identifier: joinable threads that nobody is joining */
static size_t unstarted;          /* joinable threads that have still to say who they are */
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

/* Unlocks the heap, and frees the record, which may be null, if it has no more use. */
static void settle(struct birth *birth) {
  bool over = birth && birth->created && birth->detached && birth->ended;
  if (over) {
    *birth->link = birth->next;
    if (birth->next) birth->next->link = birth->link;
  }
  unlock_heap();
  if (over) free(birth);
}

static struct birth *take_unclaimed(pthread_t thread) {
  struct entry *entry = tri_registry_find(&unclaimed, thread);
  if (!entry) return NULL;
  struct birth *birth = (struct birth *)entry->value;
  tri_registry_remove(&unclaimed, entry);
  return birth;
}

/* Lets a joiner find the record. Returns that of an older thread with the same identifier, which
 * code that the pass never saw has joined or detached; or null. */
static struct birth *offer(struct birth *birth) {
  struct birth *older = take_unclaimed(birth->thread);
  if (older) older->detached = true;
  struct entry *entry = tri_registry_add(&unclaimed, birth->thread);
  if (entry) entry->value = (uintptr_t)birth;
  return older;
}

void tri_births_forget(void) {
  births = NULL;
  unstarted = 0;
  tri_registry_clear(&unclaimed);
  if (own_birth) enlist(own_birth);
  if (own_birth && !own_birth->detached) offer(own_birth);
}

void tri_birth_set_result(void *result) {
  lock_heap();
  if (own_birth) own_birth->value = result;
  if (!own_birth && gettid() == getpid()) first_thread_result = result;
  unlock_heap();
}

static void end_life(void *birth) {
  stop_postponing(); /* it may have been cancelled asynchronously */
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
  unstarted -= !birth->detached;
  settle(birth->detached ? NULL : offer(birth));
  pthread_cleanup_push(end_life, birth);
  tri_os_mask(SIG_SETMASK, tri_without_stops(birth->mask));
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
  /* No handler may run on the new thread before it has registered. */
  signal_set mask = model.mask = tri_mask_signals();
  sigset_t given;
  if (attributes && pthread_attr_getsigmask_np(attributes, &given) == 0)
    model.mask = signals_in(&given);
  lock_heap();
  *birth = model;
  birth->detached = state == PTHREAD_CREATE_DETACHED;
  unstarted += !birth->detached;
  enlist(birth);
  unlock_heap();
  /* The new thread may free the memory of `*thread`, so it is not read back. */
  int error = pthread_create(thread, attributes, start, birth);
  tri_os_mask(SIG_SETMASK, mask);
  lock_heap();
  birth->created = true;
  if (error) unstarted -= !birth->detached;
  if (error) birth->detached = birth->ended = true;
  settle(birth);
  return error;
}

struct birth *tri_birth_claim(pthread_t thread) {
  for (;;) {
    lock_heap();
    struct birth *birth = take_unclaimed(thread);
    bool may_come = unstarted;
    unlock_heap();
    if (birth || !may_come) return birth;
    sched_yield();
  }
}

void tri_birth_unclaim(struct birth *birth, bool for_good) {
  if (!birth) return;
  lock_heap();
  birth->detached = for_good;
  settle(for_good ? birth : offer(birth));
}
