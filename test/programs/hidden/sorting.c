// qsort starts no collection, so references may lie in memory from malloc meanwhile.
// A comparison may also cache a key in an element.
// RUN: %tricc -O2 %s -o %t && %run %t
#include "Inputs/minor.h"

#include <stdlib.h>

enum { COUNT = 2000, SORTS = 300 };

static int compare(const void *a, const void *b) { return **(int *const *)a - **(int *const *)b; }

/* glibc sorts pointers to elements of this size, and moves them only at the end. */
static struct record {
  long number, unused[4];
  void *key;
} *volatile records;
static GC_hidden_pointer watches[COUNT];

static int compare_and_cache(const void *a, const void *b) {
  struct record *first = (struct record *)a;
  if (!first->key) first->key = new_watched(&watches[first->number]);
  if (first->number == 0) minor_cycles();
  return (int)(first->number * 77 % COUNT - ((const struct record *)b)->number * 77 % COUNT);
}

static APART void sort_records(void) {
  add_ballast();
  records = GC_MALLOC(COUNT * sizeof *records);
  for (int i = 0; i < COUNT; i++) records[i].number = i;
  minor_cycles();
  qsort(records, COUNT, sizeof *records, compare_and_cache);
  minor_cycles();
  for (int i = 0; i < COUNT; i++) require(!records[i].key || watches[records[i].number]);
}

int main(void) {
  int **numbers = (int **)malloc(COUNT * sizeof *numbers);
  GC_disable();
  for (int i = 0; i < COUNT; i++) *(numbers[i] = GC_MALLOC_ATOMIC(sizeof(int))) = COUNT - i;
  GC_enable();
  for (int i = 0; i < SORTS; i++) qsort((void *)numbers, COUNT, sizeof *numbers, compare);
  require(!tri_stat("pauses") && *numbers[0] == 1);
  free((void *)numbers);
  sort_records();
  return 0;
}
