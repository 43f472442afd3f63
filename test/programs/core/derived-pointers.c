// An object lives while the only pointer to it is inside it, just past it, or far outside it.
// verify=1 pads tight cells, so the run without it is the one that tests the end of a cell.
// RUN: %tricc -O2 %s -o %t && %run %t && env TRICOLOR_OPTIONS=verify=1 %run %t
// RUN: %tricc -O0 %s -o %t && %run %t
// RUN: %tricc -O3 %s -o %t && %run %t
#include "Inputs/check.h"
#include <stdbool.h>
#include <tricolor.h>

#define BIAS (1L << 36)

static tri_weak *volatile watcher;
static char *volatile *volatile heap_slot;
static char *volatile global_slot;

NOINLINE static void collect(void) {
  scrub_stack();
  tri_collect();
}

NOINLINE static bool is_alive(void) { return tri_weak_get(watcher) != NULL; }

NOINLINE static void point_at(char *volatile *slot, size_t size, size_t offset) {
  char *object = tri_alloc(size);
  watcher = tri_weak_new(object);
  *slot = object + offset;
}

/* The object must also die once the slot is cleared, or its survival would show nothing. */
static void check_slot(char *volatile *slot, const char *place, size_t size, size_t offset) {
  fprintf(stderr, "from %s, at %zu of %zu\n", place, offset, size);
  point_at(slot, size, offset);
  collect();
  require(is_alive());
  *slot = NULL;
  collect();
  collect();
  require(!is_alive());
}

static void check_size(size_t size) {
  char *volatile stack_slot;
  check_slot(&stack_slot, "the stack", size, size - 1);
  check_slot(&stack_slot, "the stack", size, size);
  check_slot(&global_slot, "a global", size, size / 2);
  check_slot(heap_slot, "the heap", size, size - 1);
  check_slot(heap_slot, "the heap", size, size);
}

/* A constant size takes the inline path, where some cells have no room to spare. */
#define POINT_PAST(name, size)                                                                     \
  NOINLINE static void name(char *volatile *slot) {                                                \
    char *object = tri_alloc(size);                                                                \
    watcher = tri_weak_new(object);                                                                \
    *slot = object + (size);                                                                       \
  }
POINT_PAST(point_past_16, 16)
POINT_PAST(point_past_64, 64)
POINT_PAST(point_past_80, 80)
POINT_PAST(point_past_256, 256)

/* The size is a constant only to the optimiser. */
static char *allocate(size_t size) { return tri_alloc(size); }

NOINLINE static void point_past_inlined(char *volatile *slot) {
  char *object = allocate(32);
  watcher = tri_weak_new(object);
  *slot = object + 32;
}

static void check_past(void (*point)(char *volatile *slot), char *volatile *slot) {
  point(slot);
  collect();
  require(is_alive());
  *slot = NULL;
}

/* Sizes 40 and 48 get cells of one size, but a pointer to the next cell is past the end of only
 * one. */
NOINLINE static void point_at_neighbour(char *volatile *slot) {
  char *object = tri_alloc(40), *next = tri_alloc(40);
  for (; next != object + 48; next = tri_alloc(40)) object = next;
  watcher = tri_weak_new(object);
  *slot = next;
}

/* The optimiser folds the bias into the base, and would keep only `table - BIAS` in the loop. */
NOINLINE static long look_up(const volatile long *index, int times) {
  long *table = tri_alloc(sizeof *table), found = 0;
  *(volatile long *)table = 42;
  watcher = tri_weak_new(table);
  while (times--) {
    collect();
    require(is_alive());
    found = ((volatile long *)table)[*index - BIAS];
  }
  return found;
}

int main(int argc, char **argv) {
  (void)argv;
  heap_slot = tri_alloc(sizeof *heap_slot);
  static const size_t sizes[] = {16, 48, 256, 512, 1024, 4096, 8192, 32768, 65536, 1 << 20};
  for (size_t i = 0; i < COUNT(sizes); i++) check_size(sizes[i]);

  char *volatile stack_slot;
  check_past(point_past_16, &stack_slot);
  check_past(point_past_64, &stack_slot);
  check_past(point_past_inlined, heap_slot);
  check_past(point_past_80, heap_slot);
  check_past(point_past_256, heap_slot);

  point_at_neighbour(&stack_slot);
  collect();
  collect();
  require(!is_alive());

  volatile long index = BIAS;
  require(look_up(&index, argc + 2) == 42);
}
