// A program may declare the functions itself, as configure's tests and old code do.
// RUN: %compare_with_boehm
// RUN: printf 'char GC_init();\nint main(void) { GC_init(); return 0; }\n' > %t.conftest.c
// RUN: %tricc -std=gnu89 %t.conftest.c -lgc -o %t.conftest && %run %t.conftest
// RUN: printf '#include <gc.h>\nint main(void) { return !GC_NEW(int); }\n' > %t.c89.c
// RUN: %tricc -std=c89 -pedantic -Wall -Wextra -Werror -DGC_DEBUG %t.c89.c -o %t.c89 && %run %t.c89
#include <stdio.h>

#pragma clang diagnostic ignored "-Wdeprecated-non-prototype"
extern char *GC_malloc(), *GC_malloc_atomic(), *GC_realloc();
extern void GC_gcollect();

struct cell {
  struct cell *next;
  long *value;
};

int main(void) {
  struct cell *list = NULL;
  long sum = 0;
  for (long i = 0; i < 100000; i++) {
    struct cell *cell = (struct cell *)GC_malloc(sizeof *cell);
    cell->next = list;
    cell->value = (long *)GC_realloc(GC_malloc_atomic(sizeof(long)), 4 * sizeof(long));
    *cell->value = i;
    if (i % 10 == 0) list = cell;
  }
  GC_gcollect();
  for (; list; list = list->next) sum += *list->value;
  printf("%ld\n", sum);
  return sum != 499950000;
}
