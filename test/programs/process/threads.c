// A thread's start argument and its result are roots while nothing else refers to them.
// RUN: %tricc -O2 %s -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1,stress=500 %run %t
// RUN: env TRICOLOR_OPTIONS=verify=1,stress=500,mode=incremental %run %t
#include "Inputs/support.h"

#include <limits.h>
#include <sys/mman.h>
#include <threads.h>

static atomic_long finished;

static void *successor(void *argument) {
  long id = ((Token *)argument)->id;
  CHECK(id >= 0 && id < TOKENS && is_token(argument, id));
  Token *result = new_token(id + 1);
  atomic_fetch_add(&finished, 1);
  if (id % 2) pthread_exit(result);
  return result;
}

static void start_all(pthread_t *threads, const pthread_attr_t *attributes) {
  atomic_store(&finished, 0);
  for (long i = 0; i < TOKENS; i++)
    CHECK(pthread_create(&threads[i], attributes, successor, new_token(i)) == 0);
  await_count(&finished, TOKENS);
  collect_thoroughly();
}

static int join_by_polling(pthread_t thread, void **result) {
  int error;
  while ((error = pthread_tryjoin_np(thread, result)) == EBUSY) usleep(100);
  return error;
}

static int join_with_deadline(pthread_t thread, void **result) {
  return pthread_timedjoin_np(thread, result, &(struct timespec){.tv_sec = time(NULL) + 1000});
}

/* Here libc writes the results into an old object. */
static void results_survive(int (*join)(pthread_t, void **)) {
  pthread_t threads[TOKENS];
  void **results = tri_alloc(TOKENS * 1024L);
  start_all(threads, NULL);
  for (long i = 0; i < TOKENS; i++) CHECK(join(threads[i], &results[i * 128]) == 0);
  allocate_through_a_cycle();
  collect_thoroughly();
  for (long i = 0; i < TOKENS; i++) CHECK(is_token(results[i * 128], i + 1));
}

static void detached_threads_end(void) {
  pthread_t threads[TOKENS];
  start_all(threads, NULL);
  for (long i = 0; i < TOKENS; i++) CHECK(pthread_detach(threads[i]) == 0);
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
  start_all(threads, &attributes);
  pthread_attr_destroy(&attributes);
}

static void *collect_here(void *argument) {
  Token *volatile tokens[TOKENS];
  fill_tokens(tokens);
  allocate_through_a_cycle();
  collect_thoroughly();
  CHECK(are_tokens(tokens));
  return argument;
}

/* A failed creation must leave nothing behind that a pause would wait for. */
static void unusual_stacks(void) {
  pthread_t thread;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, SIZE_MAX / 4);
  CHECK(pthread_create(&thread, &attributes, collect_here, NULL) != 0);

  pthread_attr_setstacksize(&attributes, PTHREAD_STACK_MIN + 16384);
  CHECK(pthread_create(&thread, &attributes, collect_here, NULL) == 0);
  join_thread(thread);

  void *stack = mmap(NULL, MIB, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  CHECK(pthread_attr_setstack(&attributes, stack, MIB) == 0);
  CHECK(pthread_create(&thread, &attributes, collect_here, NULL) == 0);
  join_thread(thread);
  CHECK(munmap(stack, MIB) == 0);
  pthread_attr_destroy(&attributes);
  collect_thoroughly();
}

static int c11_body(void *argument) {
  int id = (int)((Token *)argument)->id;
  collect_here(NULL);
  CHECK(is_token(argument, id));
  if (id % 2) thrd_exit(-id);
  return -id;
}

static void c11_threads(void) {
  thrd_t threads[6];
  for (int i = 0; i < COUNT(threads); i++)
    CHECK(thrd_create(&threads[i], c11_body, new_token(i)) == thrd_success);
  for (int i = 0, result; i < COUNT(threads); i++)
    CHECK(thrd_join(threads[i], &result) == thrd_success && result == -i);
}

/* A joined thread's identifier goes to another creator's thread at once. */
static void *create_and_join(void *unused) {
  for (long i = 0; i < 100; i++)
    CHECK(is_token(join_thread(start_thread(successor, new_token(i % 2 * 2))), i % 2 * 2 + 1));
  return unused;
}

static void identifiers_are_reused(void) {
  pthread_t creators[4];
  for (long i = 0; i < COUNT(creators); i++) creators[i] = start_thread(create_and_join, NULL);
  for (long i = 0; i < COUNT(creators); i++) join_thread(creators[i]);
}

int main(void) {
  Churner churner;
  start_churner(&churner);
  results_survive(pthread_join);
  results_survive(join_by_polling);
  results_survive(join_with_deadline);
  detached_threads_end();
  unusual_stacks();
  c11_threads();
  stop_churner(&churner);
  identifiers_are_reused();
  return 0;
}
