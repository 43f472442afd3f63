// A cancelled thread's clean-up handlers may use the heap, and the collector's own waits are no
// cancellation points.
// RUN: %tricc -O2 %s -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1,stress=500 %run %t
// RUN: %tricc -O2 -fexceptions %s -o %t.unwinding
// RUN: env TRICOLOR_OPTIONS=verify=1,stress=500 %run %t.unwinding
#include "../Inputs/support.h"

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
static int pipe_ends[2];
static atomic_long ready, cancelled, cleaning, collected;

static void in_read(void) { CHECK(read(pipe_ends[0], &(char){0}, 1) == 0); }
static void in_sleep(void) { sleep(1000); }

static void unlock(void *locked) { pthread_mutex_unlock(locked); }

static void on_condition(void) {
  pthread_mutex_lock(&mutex);
  pthread_cleanup_push(unlock, &mutex);
  for (;;) pthread_cond_wait(&condition, &mutex);
  pthread_cleanup_pop(1);
}

static void in_the_collector(void) {
  while (!atomic_load(&cancelled)) make_garbage(100);
  allocate_through_a_cycle();
  collect_thoroughly();
  atomic_store(&cancelled, 2);
  pthread_testcancel();
}

/* The collector must see that this thread runs again, though the blocking call never returned. */
static void clean_up(void *outer) {
  Token *volatile tokens[TOKENS];
  for (long i = 0; i < TOKENS; i++) {
    tokens[i] = ((Token *volatile *)outer)[i];
    ((Token *volatile *)outer)[i] = NULL;
  }
  atomic_store(&cleaning, 1);
  while (!atomic_load(&collected)) sched_yield();
  make_garbage(1000);
  CHECK(are_tokens(tokens));
}

static void *victim(void *activity) {
  Token *volatile tokens[TOKENS];
  fill_tokens(tokens);
  pthread_cleanup_push(clean_up, (void *)tokens);
  atomic_store(&ready, 1);
  ((void (*)(void))activity)();
  pthread_cleanup_pop(0);
  return NULL;
}

static void cancel(void (*activity)(void)) {
  ready = cancelled = cleaning = collected = 0;
  pthread_t thread = start_thread(victim, (void *)activity);
  await_count(&ready, 1);
  usleep(2000);
  CHECK(pthread_cancel(thread) == 0);
  atomic_store(&cancelled, 1);
  await_count(&cleaning, 1);
  collect_thoroughly();
  atomic_store(&collected, 1);
  CHECK(join_thread(thread) == PTHREAD_CANCELED);
}

int main(void) {
  Churner churner;
  CHECK(pipe(pipe_ends) == 0);
  start_churner(&churner);
  cancel(in_read);
  cancel(in_sleep);
  cancel(on_condition);
  cancel(in_the_collector);
  CHECK(atomic_load(&cancelled) == 2);
  stop_churner(&churner);
  return 0;
}
