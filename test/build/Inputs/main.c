/* Prints "collected" if its lists came through several cycles intact. With -DLOAD it takes `append`
 * from the library named by its argument. */
#include "list.h"
#include <dlfcn.h>
#include <gc.h>
#include <stdio.h>
#include <tricolor.h>

enum { LISTS = 20000, ROUNDS = 2 };

int main(int argc, char **argv) {
  (void)argc, (void)argv;
#ifdef LOAD
  void *library = dlopen(argv[1], RTLD_NOW);
  if (!library) return puts(dlerror()), 1;
  __typeof__(append) *append = (__typeof__(append))dlsym(library, "append");
#endif
  struct cell **lists = GC_MALLOC(LISTS * sizeof *lists);
  for (int i = 0; i < LISTS; i++) lists[i] = GC_MALLOC(sizeof(struct cell));
  GC_gcollect();
  for (int round = 1; round <= ROUNDS; round++)
    for (int i = 0; i < LISTS; i++) append(append(lists[i], round), 1);
  GC_gcollect();

  long sum = 0;
  for (int i = 0; i < LISTS; i++)
    for (struct cell *cell = lists[i]; cell; cell = cell->next) sum += cell->value;
  /* A second copy of the runtime would have served the allocations of a library. */
  int is_one_heap = GC_base(lists[0]->next) == lists[0]->next;
  int is_right = sum == LISTS * (ROUNDS + 1) && tri_stat("cycles_major") >= 2;
  return puts(is_right && is_one_heap ? "collected" : "wrong") < 0;
}
