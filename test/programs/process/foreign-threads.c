// A thread that a library made registers on its first allocation or by a call, and may end without
// unregistering.
// RUN: %clang -O2 -c %S/Inputs/foreign.c -o %t.o
// RUN: %tricc -O2 %s %t.o -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1,stress=500 %run %t
#include "Inputs/support.h"

#include "Inputs/foreign.h"

#define GC_THREADS
#include <gc.h>

static Token *volatile shared[TOKENS];
static atomic_long ready, released;

static void hold(Token *volatile *tokens) {
  scrub_stack();
  atomic_fetch_add(&ready, 1);
  while (!atomic_load(&released)) sched_yield();
  CHECK(are_tokens(tokens));
}

static void *by_allocating(void *unused) {
  Token *volatile tokens[TOKENS];
  fill_tokens(tokens);
  hold(tokens);
  return unused;
}

static void *by_calling(void *unused) {
  Token *volatile tokens[TOKENS];
  tri_thread_register();
  tri_thread_register();
  for (long i = 0; i < TOKENS; i++) {
    tokens[i] = shared[i];
    shared[i] = NULL;
  }
  hold(tokens);
  tri_thread_unregister();
  return unused;
}

static void *again_after_unregistering(void *unused) {
  make_garbage(10);
  tri_thread_unregister();
  tri_thread_unregister();
  CHECK(foreign_sleep(NULL) == NULL);
  return by_allocating(unused);
}

static void *in_a_blocking_call(void *unused) {
  Token *volatile tokens[TOKENS];
  fill_tokens(tokens);
  CHECK(tri_blocking(foreign_sleep, NULL) == NULL);
  hold(tokens);
  return unused;
}

/* Only a reference in a key needs the thread to be registered. */
static void *with_a_key(void *unused) {
  pthread_key_t key;
  CHECK(!pthread_key_create(&key, NULL) && !pthread_setspecific(key, &key));
  CHECK(!GC_thread_is_registered());
  return unused;
}

static void fill_shared(void) { fill_tokens(shared); }

int main(void) {
  void *(*bodies[])(void *) = {by_allocating, by_calling, again_after_unregistering,
                               in_a_blocking_call};
  pthread_t threads[COUNT(bodies)];
  Churner churner;
  start_churner(&churner);
  without_trace(fill_shared);
  for (long i = 0; i < COUNT(bodies); i++) threads[i] = foreign_start(bodies[i], NULL);
  await_count(&ready, COUNT(bodies));
  collect_thoroughly();
  atomic_store(&released, 1);
  for (long i = 0; i < COUNT(bodies); i++) foreign_join(threads[i]);
  for (int i = 0; i < 50; i++) foreign_join(foreign_start(by_allocating, NULL));
  foreign_join(foreign_start(with_a_key, NULL));
  stop_churner(&churner);
  collect_thoroughly();
  return 0;
}
