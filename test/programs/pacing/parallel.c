// More allocating threads and markers than processors rewrite a shared forest. Each cycle is
// verified; without verify the markers take their fast path, and the sums show what they lost.
// RUN: %tricc -O2 %s -o %t
// RUN: env TRICOLOR_OPTIONS=markers=6,mode=concurrent %run %t
// RUN: env TRICOLOR_OPTIONS=markers=6,mode=concurrent,order=breadth,stress=20000 %run %t
// RUN: env TRICOLOR_OPTIONS=markers=3,mode=incremental,verify=1 %run %t
// RUN: env TRICOLOR_OPTIONS=markers=1,mode=concurrent %run %t
// RUN: %tricc -O2 --tri-barrier=hybrid %s -o %t && env TRICOLOR_OPTIONS=markers=6,mode=concurrent,verify=1 %run %t
// RUN: %tricc -O2 --tri-cleaning=concurrent %s -o %t && env TRICOLOR_OPTIONS=markers=6,mode=concurrent %run %t
//
// Threads that have a processor each also mark while they are stopped.
// RUN: %tricc -O2 -DTHREADS=2 %s -o %t && %run %t
// RUN: env TRICOLOR_OPTIONS=mode=stop,verify=1 %run %t && env TRICOLOR_OPTIONS=stress=20000 %run %t
#include "../core/Inputs/check.h"

#include <pthread.h>
#include <tricolor.h>

#ifndef THREADS
#define THREADS 5
#endif

enum { TREES = 4000, DEPTH = 4, STEPS = 6000 };

typedef struct Node {
  struct Node *left, *right;
  long value;
} Node;

static Node **forest;

static Node *build(int depth, long value) {
  Node *node = tri_alloc(sizeof *node);
  *node =
      (Node){depth ? build(depth - 1, value) : NULL, depth ? build(depth - 1, value) : NULL, value};
  return node;
}

static long count(const Node *node, long value) {
  return node && node->value == value ? 1 + count(node->left, value) + count(node->right, value)
                                      : 0;
}

/* Each thread has the trees whose numbers leave its own as their remainder. */
static void *work(void *argument) {
  uint64_t seed = (uintptr_t)argument;
  for (int step = 0; step < STEPS; step++) {
    seed = seed * UINT64_C(6364136223846793005) + 1;
    long i = (long)((seed >> 33) % (TREES / THREADS) * THREADS + (uintptr_t)argument);
    require(count(forest[i], i) == (2 << DEPTH) - 1);
    Node *tree = build(DEPTH, i);
    if (step % 2) tree->left = forest[i]->right;
    forest[i] = tree;
    if (step % (STEPS / 2) == 0) tri_collect();
  }
  return NULL;
}

int main(void) {
  pthread_t threads[THREADS];
  forest = tri_alloc(TREES * sizeof *forest);
  for (long i = 0; i < TREES; i++) forest[i] = build(DEPTH, i);
  for (uintptr_t i = 0; i < THREADS; i++)
    require(!pthread_create(&threads[i], NULL, work, (void *)i));
  for (int i = 0; i < THREADS; i++) require(!pthread_join(threads[i], NULL));
  for (long i = 0; i < TREES; i++) require(count(forest[i], i) == (2 << DEPTH) - 1);
  /* An object that two markers both took for white would be counted twice. */
  tri_collect();
  size_t live = (size_t)TREES * ((2 << DEPTH) - 1) * 32;
  require(tri_stat("bytes_live") >= live && tri_stat("bytes_live") < live + live / 20);
  return 0;
}
