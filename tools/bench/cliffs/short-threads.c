/* Starts SIZE threads, four at a time, each of which allocates objects of 20 sizes and ends. */
#define GC_THREADS
#include <pthread.h>

#include "cliff.h"

enum { SIZES = 20, AT_ONCE = 4 };

static void *wrap(void *object) {
  for (long i = 0; i < SIZES; i++) {
    void **wrapper = GC_MALLOC(16 + 24 * i);
    *wrapper = object;
    object = wrapper;
  }
  return object;
}

int main(int argc, char **argv) {
  GC_INIT();
  long count = size_argument(argc, argv, 4000);
  pthread_t threads[AT_ONCE];
  for (long i = 0; i < count + AT_ONCE; i++) {
    if (i >= AT_ONCE) {
      void *result;
      CHECK(pthread_join(threads[i % AT_ONCE], &result) == 0);
      for (long depth = 0; depth < SIZES; depth++) result = *(void **)result;
      CHECK(*(long *)result == i - AT_ONCE);
    }
    if (i < count) CHECK(pthread_create(&threads[i % AT_ONCE], NULL, wrap, new_number(i)) == 0);
  }
  printf("%ld threads\n", count);
  return 0;
}
