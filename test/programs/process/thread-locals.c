// Thread-locals are roots: the program's, a linked library's and those of libraries opened later,
// in threads that are running or blocked. So are the values of pthread and C11 keys.
// RUN: %tricc -O2 -fPIC -shared %S/Inputs/library.c -o %t.ours.so
// RUN: %clang -O2 -fPIC -shared %S/Inputs/plain-library.c -o %t.plain.so
// RUN: %clang -O2 -fPIC -shared %S/Inputs/plain-library.c -o %t.fixed.so -ftls-model=initial-exec
// RUN: %clang -O2 -fPIC -shared %S/Inputs/plain-library.c -o %t.linked.so
// RUN: %tricc -O2 %s %t.linked.so -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1 %run %t %t.ours.so %t.plain.so %t.fixed.so
#include "Inputs/support.h"

#include <dlfcn.h>
#include <threads.h>

/* glibc keeps the first 32 keys in the thread's descriptor, and the rest in memory from malloc. */
enum { LIBRARIES = 3, KEYS = 70, THREADS = 3 };

typedef Token *volatile *Place(void);
Place thread_locals;

static _Thread_local Token *volatile own[TOKENS];
static Place *places[LIBRARIES + 2];
static pthread_key_t keys[KEYS];
static tss_t c11_key;
static atomic_long opened, ready, released, destroyed;

static Token *volatile *own_place(void) { return own; }

NOINLINE static void fill(void) {
  for (long i = 0; i < COUNT(places); i++) fill_tokens(places[i]());
  for (long i = 0; i < KEYS; i++) CHECK(pthread_setspecific(keys[i], new_token(i)) == 0);
  CHECK(tss_set(c11_key, new_token(KEYS)) == thrd_success);
}

static void check(void) {
  for (long i = 0; i < COUNT(places); i++) CHECK(are_tokens(places[i]()));
  for (long i = 0; i < KEYS; i++) CHECK(is_token(pthread_getspecific(keys[i]), i));
  CHECK(is_token(tss_get(c11_key), KEYS));
}

/* Destructors run after the thread's function has returned, and may still use the heap. */
static void destroy(void *value) {
  long id = ((Token *)value)->id;
  if (id % 20 == 0) collect_thoroughly();
  CHECK(id >= 0 && id <= KEYS && is_token(value, id) && are_tokens(own));
  atomic_fetch_add(&destroyed, 1);
}

static void *body(void *should_block) {
  await_count(&opened, 1);
  fill();
  scrub_stack();
  atomic_fetch_add(&ready, 1);
  while (!atomic_load(&released)) should_block ? usleep(20000) : sched_yield();
  check();
  return NULL;
}

int main(int argc, char **argv) {
  CHECK(argc == 1 + LIBRARIES);
  pthread_t threads[THREADS] = {start_thread(body, NULL), start_thread(body, argv)};
  for (long i = 0; i < KEYS; i++) CHECK(pthread_key_create(&keys[i], destroy) == 0);
  CHECK(tss_create(&c11_key, destroy) == thrd_success);
  for (long i = 0; i < LIBRARIES; i++)
    CHECK(places[i] = (Place *)dlsym(dlopen(argv[1 + i], RTLD_NOW), "thread_locals"));
  places[LIBRARIES] = own_place;
  places[LIBRARIES + 1] = thread_locals;
  atomic_store(&opened, 1);
  threads[2] = start_thread(body, argv);

  fill();
  await_count(&ready, THREADS);
  collect_thoroughly();
  without_trace(collect_thoroughly);
  check();
  atomic_store(&released, 1);
  for (long i = 0; i < THREADS; i++) join_thread(threads[i]);
  CHECK(atomic_load(&destroyed) == THREADS * (KEYS + 1));
  return 0;
}
