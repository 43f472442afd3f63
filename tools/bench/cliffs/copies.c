/* One thread copies an array of SIZE MB of references back and forth, while another makes garbage
 * and so starts collections in the middle of the copies. */
#define GC_THREADS
#include <pthread.h>

#include "cliff.h"

enum { COPIES = 20, NUMBERS = 1000, GARBAGE_PER_MB = 200000 };

static void *churn(void *megabytes) {
  make_garbage(*(long *)megabytes * GARBAGE_PER_MB);
  return NULL;
}

int main(int argc, char **argv) {
  GC_INIT();
  long megabytes = size_argument(argc, argv, 10), size = megabytes * 1000000;
  long length = size / (long)sizeof(long *),
       **volatile arrays[] = {GC_MALLOC(size), GC_MALLOC(size)};
  for (long i = 0; i < length; i++)
    arrays[0][i] = i < NUMBERS ? new_number(i) : arrays[0][i % NUMBERS];
  pthread_t thread;
  CHECK(pthread_create(&thread, NULL, churn, &megabytes) == 0);
  for (int i = 0; i < COPIES; i++) memcpy(arrays[(i + 1) % 2], arrays[i % 2], size);
  CHECK(pthread_join(thread, NULL) == 0);
  for (long i = 0; i < length; i++) CHECK(*arrays[1][i] == i % NUMBERS);
  printf("%ld references\n", length);
  return 0;
}
