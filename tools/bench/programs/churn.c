/* THREADS threads that each keep one tree, and build and drop SIZE smaller ones. */
#define GC_THREADS
#include <pthread.h>

#include "forest.h"

#ifndef THREADS
#define THREADS 2
#endif

enum { KEPT_DEPTH = 12, DROPPED_DEPTH = 8 };

static long trees;

static long sum_and_drop(Node *tree) {
  long total = sum(tree);
  if (MUST_FREE) release(tree);
  return total;
}

static void *work(void *result) {
  Node *kept = build(KEPT_DEPTH, 1);
  long total = 0;
  for (long i = 0; i < trees; i++) total += sum_and_drop(build(DROPPED_DEPTH, i));
  *(long *)result = total + sum_and_drop(kept);
  return NULL;
}

int main(int argc, char **argv) {
  GC_INIT();
  pthread_t threads[THREADS];
  long totals[THREADS];
  trees = size_argument(argc, argv, 100000);
  for (int i = 0; i < THREADS; i++) CHECK(pthread_create(&threads[i], NULL, work, &totals[i]) == 0);
  for (int i = 0; i < THREADS; i++)
    CHECK(pthread_join(threads[i], NULL) == 0 && totals[i] == totals[0]);
  printf("values sum to %ld\n", totals[0]);
  return 0;
}
