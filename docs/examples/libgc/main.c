/* An ordinary libgc program. Marked objects gain unmarked ones by stores and copies. */
#include <err.h>
#include <gc.h>
#include <stdio.h>
#include <string.h>

enum { SLOTS = 20000, STEPS = 1000000 };

struct cell {
  long number;
  struct cell *next;
};

static void *allocate(size_t size) {
  void *object = GC_MALLOC(size);
  if (!object) errx(1, "out of memory");
  return object;
}

static struct cell *cons(long number, struct cell *next) {
  struct cell *cell = allocate(sizeof *cell);
  *cell = (struct cell){number, next};
  return cell;
}

static void check(const struct cell *pair, long number) {
  if (pair->number != number || !pair->next || pair->next->number != -number)
    errx(1, "lost object: pair %ld was freed and used again", number);
}

int main(void) {
  struct cell **recent = allocate(SLOTS * sizeof *recent);
  struct cell **earlier = allocate(SLOTS * sizeof *earlier);
  for (long step = 0; step < STEPS; step++) {
    long slot = step % SLOTS;
    if (slot == 0) memcpy(earlier, recent, SLOTS * sizeof *recent);
    if (step >= SLOTS) check(earlier[slot], step - SLOTS);
    recent[slot] = cons(step, cons(-step, NULL));
  }
  printf("%d pairs intact after %lu cycles\n", STEPS, (unsigned long)GC_get_gc_no());
  return 0;
}
