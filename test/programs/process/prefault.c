// The marker thread touches the pages ahead of a growing heap, and then lets the process end.
// mode=incremental promises no thread.
// REQUIRES: native
// RUN: %tricc -O2 %s -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1,mode=concurrent %run %t ahead
// RUN: env TRICOLOR_OPTIONS=verify=1,mode=incremental %run %t
#include "Inputs/support.h"

#include <sys/mman.h>

enum { SIZE = 4000, OBJECTS = 100 * MIB / SIZE };

static uintptr_t *objects[OBJECTS];

static bool is_resident(uintptr_t address) {
  unsigned char resident = 0;
  address -= address % (uintptr_t)getpagesize();
  return mincore((void *)address, 1, &resident) == 0 && (resident & 1);
}

int main(int argc, char **argv) {
  (void)argv;
  uintptr_t highest = 0;
  for (uintptr_t i = 0; i < OBJECTS; i++) {
    objects[i] = (uintptr_t *)tri_alloc_leaf(SIZE);
    for (size_t word = 0; word < SIZE / sizeof i; word++) objects[i][word] = i;
    if ((uintptr_t)objects[i] > highest) highest = (uintptr_t)objects[i];
  }
  uintptr_t ahead = highest + (uintptr_t)4 * MIB;
  while (argc > 1 && !is_resident(ahead)) usleep(1000);
  CHECK(is_resident(ahead) == (argc > 1));
  CHECK(!is_resident(highest + (uintptr_t)12 * MIB));
  for (uintptr_t i = 0; i < OBJECTS; i++)
    for (size_t word = 0; word < SIZE / sizeof i; word++) CHECK(objects[i][word] == i);
  pthread_exit(NULL);
}
