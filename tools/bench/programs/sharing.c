/* Two threads store SIZE references each into their own halves of one old array. The halves share
 * no cache line, but their cards do. */
#define GC_THREADS
#include <pthread.h>

#include "bench.h"

enum { SLOTS = 256 };

static long stores;

static void *rotate(void *argument) {
  long **slots = argument, *carried = slots[0];
  for (long i = 1; i <= stores; i++) {
    /* Reloaded at each store, so that the barrier stays inside the loop. */
    long **volatile slot = &slots[i % SLOTS];
    long *next = *slot;
    *slot = carried;
    carried = next;
  }
  return carried;
}

int main(int argc, char **argv) {
  GC_INIT();
  stores = size_argument(argc, argv, 100000000);
  long **slots = GC_MALLOC(sizeof *slots * 3 * SLOTS);
  for (long i = 0; i < 3L * SLOTS; i++) {
    slots[i] = GC_MALLOC_ATOMIC(sizeof **slots);
    *slots[i] = i;
  }
  GC_gcollect();
  pthread_t thread;
  void *theirs;
  CHECK(pthread_create(&thread, NULL, rotate, slots + 2L * SLOTS) == 0);
  long *ours = rotate(slots);
  CHECK(pthread_join(thread, &theirs) == 0);
  CHECK(*(long *)theirs == *ours + 2L * SLOTS);
  printf("carried %ld\n", *ours);
  return 0;
}
