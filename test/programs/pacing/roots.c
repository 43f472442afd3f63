// Large roots make cycles rarer, and threads that allocate little take little.
// RUN: %tricc -O2 %s -o %t && %run %t
#include "../core/Inputs/check.h"

#include <pthread.h>
#include <tricolor.h>

enum { MIB = 1 << 20, THREADS = 100, SIZES = 20 };
char table[32 * MIB];
static void *volatile sink;
static pthread_barrier_t barrier;

static void *allocate_and_wait(void *tag) {
  void **held[SIZES];
  for (int i = 0; i < SIZES; i++) *(held[i] = tri_alloc(8 + 24 * i)) = tag;
  pthread_barrier_wait(&barrier);
  pthread_barrier_wait(&barrier);
  for (int i = 0; i < SIZES; i++) require(*held[i] == tag);
  return NULL;
}

int main(void) {
  pthread_t threads[THREADS];
  pthread_barrier_init(&barrier, NULL, THREADS + 1);
  for (uintptr_t i = 0; i < THREADS; i++)
    require(!pthread_create(&threads[i], NULL, allocate_and_wait, (void *)i));
  pthread_barrier_wait(&barrier);
  require(tri_stat("heap_bytes") < 2 * MIB);

  for (int i = 0; i < 128 * MIB / 64; i++) sink = tri_alloc(56);
  uint64_t cycles = tri_stat("cycles_minor") + tri_stat("cycles_major");
  require(cycles > 1 && cycles < 16);

  pthread_barrier_wait(&barrier);
  for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
  return 0;
}
