/* SIZE threads each allocate objects of 20 sizes and sleep, while one more makes garbage. */
#define GC_THREADS
#include <pthread.h>

#include "cliff.h"

enum { SIZES = 20, STACK = 256 << 10, GARBAGE_PER_THREAD = 100000, MOST_GARBAGE = 10000000 };

static pthread_barrier_t meeting;

static void *sleep_on_objects(void *name) {
  void **objects[SIZES];
  for (long i = 0; i < SIZES; i++) {
    objects[i] = GC_MALLOC(16 + 24 * i);
    *objects[i] = name;
  }
  pthread_barrier_wait(&meeting);
  pthread_barrier_wait(&meeting);
  for (long i = 0; i < SIZES; i++) CHECK(*objects[i] == name);
  return NULL;
}

int main(int argc, char **argv) {
  GC_INIT();
  long count = size_argument(argc, argv, 200), garbage = count * GARBAGE_PER_THREAD;
  pthread_t *threads = GC_MALLOC_ATOMIC(count * sizeof *threads);
  pthread_attr_t small;
  CHECK(pthread_attr_init(&small) == 0 && pthread_attr_setstacksize(&small, STACK) == 0);
  CHECK(pthread_barrier_init(&meeting, NULL, count + 1) == 0);
  for (long i = 0; i < count; i++)
    CHECK(pthread_create(&threads[i], &small, sleep_on_objects, &threads[i]) == 0);
  pthread_barrier_wait(&meeting);
  make_garbage(garbage < MOST_GARBAGE ? garbage : MOST_GARBAGE);
  pthread_barrier_wait(&meeting);
  for (long i = 0; i < count; i++) CHECK(pthread_join(threads[i], NULL) == 0);
  printf("%ld threads\n", count);
  return 0;
}
