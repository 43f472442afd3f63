/* One thread replaces short lists while SIZE - 1 others, each with a list of its own, sleep and
 * wake ten times a second. */
#define GC_THREADS
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

#include "bench.h"

enum { KEPT = 1000, LENGTH = 50, LISTS = 500000, NAP_MS = 100 };

typedef struct Cell {
  struct Cell *next;
  long value;
} Cell;

static atomic_bool finished;

static Cell *build(void) {
  Cell *list = NULL;
  for (long i = 0; i < LENGTH; i++) {
    Cell *cell = GC_MALLOC(sizeof *cell);
    *cell = (Cell){list, i};
    list = cell;
  }
  return list;
}

static void check(const Cell *list) {
  long sum = 0;
  for (; list; list = list->next) sum += list->value;
  CHECK(sum == LENGTH * (LENGTH - 1) / 2);
}

static void *doze(void *unused) {
  const Cell *list = build();
  do {
    poll(NULL, 0, NAP_MS);
    check(list);
  } while (!finished);
  return unused;
}

int main(int argc, char **argv) {
  GC_INIT();
  long others = size_argument(argc, argv, 201) - 1;
  pthread_t *threads = GC_MALLOC_ATOMIC((others + 1) * sizeof *threads);
  for (long i = 0; i < others; i++) CHECK(pthread_create(&threads[i], NULL, doze, NULL) == 0);
  Cell **kept = GC_MALLOC(KEPT * sizeof(Cell *));
  for (long i = 0; i < LISTS; i++) kept[i % KEPT] = build();
  for (long i = 0; i < KEPT; i++) check(kept[i]);
  finished = true;
  for (long i = 0; i < others; i++) CHECK(pthread_join(threads[i], NULL) == 0);
  printf("%ld threads kept their lists\n", others);
  return 0;
}
