// A pointer just past an object keeps it alive from the heap, whatever the object's size.
//
// RUN: %S/Inputs/each-barrier %t '%run' %tricc -O2 %s
// RUN: %tricc -O2 %s -o %t && env TRICOLOR_OPTIONS=verify=1 %run %t
// RUN: %tricc -O0 %s -o %t && %run %t
//
// The promise holds only for the file that made it, and a false one does lose objects.
// RUN: %tricc -O2 -flto --tri-past-end=off -c -x c /dev/null -o %t.o
// RUN: %tricc -O2 -flto %t.o %s -o %t && %run %t
// RUN: %tricc -O2 --tri-past-end=off %s -o %t && not %run %t
#include "Inputs/watch.h"

enum { EACH_SIZE = 50, SIZES = 6, COUNT = EACH_SIZE * SIZES };
static char **volatile ends;
static void **links;

NOINLINE static void keep_end(int index, char *object, size_t size) {
  ends[index] = object + size;
  links[index] = object;
  GC_general_register_disappearing_link(&links[index], object);
}

/* Each has a dead neighbour, so that no end keeps the next object alive by luck. */
#define MAKE(allocation, size)                                                                     \
  (keep_end(count++, (char *)(allocation), size), neighbour = (allocation))

NOINLINE static void make_all(void) {
  static void *volatile neighbour;
  for (int count = 0; count < COUNT;) {
    MAKE(GC_MALLOC(16), 16), MAKE(GC_MALLOC(32), 32), MAKE(GC_MALLOC_ATOMIC(48), 48);
    MAKE(GC_MALLOC(64), 64), MAKE(GC_MALLOC(80), 80), MAKE(tri_new(Node), sizeof(Node));
  }
  (void)neighbour;
}

int main(void) {
  ends = GC_MALLOC(COUNT * sizeof *ends), links = calloc(COUNT, sizeof *links);
  make_all();
  COLLECT();
  for (int i = 0; i < COUNT; i++)
    if (!links[i]) return 1;
}
