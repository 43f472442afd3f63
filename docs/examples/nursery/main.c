/* Plain C on the nursery collector. Old objects gain young ones by stores, loops and copies. */
#include <err.h>
#include <stdio.h>
#include <string.h>

#include "nursery.h"

enum { SLOTS = 500, STEPS = 200000 };

struct cell {
  intptr_t number; /* doubled, plus one */
  struct cell *next;
};

static struct cell **recent, **sample, **run; /* arrays, and roots */

static struct cell *cons(intptr_t number, struct cell *next) {
  gc_push_root(&next);
  struct cell *cell = gc_alloc(sizeof *cell);
  cell->number = 2 * number + 1;
  cell->next = next; /* no barrier: nothing has been called since `cell` was born */
  gc_pop_roots(1);
  return cell;
}

static struct cell *pair_of(intptr_t number) {
  struct cell *first = cons(number, NULL);
  gc_push_root(&first);
  struct cell *second = cons(-number, NULL);
  first->next = second; /* a barrier: `first` may have grown old in that call */
  gc_pop_roots(1);
  return first;
}

static long count_pairs(struct cell **array) {
  long count = 0;
  for (int i = 0; i < SLOTS && array[i]; i++, count++)
    if (array[i]->number + array[i]->next->number != 2) errx(1, "pair %d is damaged", i);
  return count;
}

static void new_array(struct cell ***variable) {
  gc_push_root(variable);
  *variable = gc_alloc(SLOTS * sizeof **variable);
}

int main(void) {
  new_array(&recent);
  new_array(&sample);
  new_array(&run);
  for (int step = 0; step < STEPS; step++) {
    struct cell *pair = pair_of(step);
    int slot = step % SLOTS;
    recent[slot] = pair;
    if (step % 701 == 0) memcpy(sample, recent, slot * sizeof *recent);
    if (step % 907 == 0)
      for (int i = 0; i < slot; i++) run[i] = pair;
  }
  printf("%ld pairs intact after %zu minor and %zu major cycles\n",
         count_pairs(recent) + count_pairs(sample) + count_pairs(run), gc_minor_cycles,
         gc_major_cycles);
  return 0;
}
