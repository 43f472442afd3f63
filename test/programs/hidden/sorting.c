// qsort starts no collection, so references may lie in memory from malloc meanwhile.
// RUN: %tricc -O2 %s -o %t && %run %t
#include "../core/Inputs/check.h"

#include <gc.h>
#include <stdlib.h>

enum { COUNT = 2000, SORTS = 300 };

static int compare(const void *a, const void *b) { return **(int *const *)a - **(int *const *)b; }

int main(void) {
  int **numbers = (int **)malloc(COUNT * sizeof *numbers);
  GC_disable();
  for (int i = 0; i < COUNT; i++) *(numbers[i] = GC_MALLOC_ATOMIC(sizeof(int))) = COUNT - i;
  GC_enable();
  for (int i = 0; i < SORTS; i++) qsort((void *)numbers, COUNT, sizeof *numbers, compare);
  require(!tri_stat("pauses") && *numbers[0] == 1);
  free((void *)numbers);
  return 0;
}
