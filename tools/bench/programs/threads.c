/* THREADS threads that each build lists of mixed sizes and keep their last 1,000. SIZE is the
 * number of lists a thread. */
#define GC_THREADS
#include <pthread.h>

#include "bench.h"

#ifndef THREADS
#define THREADS 2
#endif

enum { KEPT = 1000, LENGTH = 50 };

typedef struct Cell {
  struct Cell *next;
  long words[];
} Cell;

typedef struct {
  pthread_t thread;
  uint64_t seed;
  long lists, sum;
} Worker;

static Cell *build(uint64_t *seed) {
  Cell *list = NULL;
  for (long i = 0; i < LENGTH; i++) {
    Cell *cell = GC_MALLOC(sizeof *cell + (1 + random_below(seed, 6)) * sizeof(long));
    cell->next = list;
    cell->words[0] = i;
    list = cell;
  }
  return list;
}

static long sum_and_drop(Cell *list) {
  long sum = 0;
  while (list) {
    Cell *next = list->next;
    sum += list->words[0];
    if (MUST_FREE) GC_FREE(list);
    list = next;
  }
  CHECK(sum == LENGTH * (LENGTH - 1) / 2);
  return sum;
}

static void *work(void *argument) {
  Worker *worker = argument;
  Cell **kept = GC_MALLOC(KEPT * sizeof(Cell *));
  uint64_t seed = worker->seed;
  long sum = 0;
  for (long i = 0; i < worker->lists + KEPT; i++) {
    if (i >= KEPT) sum += sum_and_drop(kept[i % KEPT]);
    if (i < worker->lists) kept[i % KEPT] = build(&seed);
  }
  worker->sum = sum;
  return NULL;
}

int main(int argc, char **argv) {
  GC_INIT();
  long lists = size_argument(argc, argv, 150000), sum = 0;
  Worker workers[THREADS];
  for (int i = 0; i < THREADS; i++) {
    workers[i] = (Worker){.seed = i + 1, .lists = lists};
    CHECK(pthread_create(&workers[i].thread, NULL, work, &workers[i]) == 0);
  }
  for (int i = 0; i < THREADS; i++) {
    CHECK(pthread_join(workers[i].thread, NULL) == 0);
    sum += workers[i].sum;
  }
  printf("cells sum to %ld\n", sum);
  return 0;
}
