// A pause reads no page of a fiber's stack that was never touched, and every page that was.
// REQUIRES: native
// RUN: %tricc -O2 %s -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1 %run %t
#include "../Inputs/support.h"

#include <sys/mman.h>

enum { FIBERS = TOKENS, STACK_SIZE = 8 * MIB, PAGE = 4096, PAGES = STACK_SIZE / PAGE };

static char *stacks[FIBERS];

static Token **slot_of(long id) { return (Token **)(stacks[id] + STACK_SIZE - 8 - id * 333000); }

static void create(void) {
  for (long id = 0; id < FIBERS; id++) {
    stacks[id] = mmap(NULL, STACK_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(stacks[id] != MAP_FAILED && tri_fiber_add(stacks[id], STACK_SIZE) == 0);
    CHECK(tri_fiber_add(stacks[id], PAGE) == EEXIST);
    madvise(stacks[id], STACK_SIZE, MADV_NOHUGEPAGE);
    *slot_of(id) = new_token(id);
  }
}

int main(void) {
  without_trace(create);
  collect_thoroughly();
  for (long id = 0; id < FIBERS; id++) {
    unsigned char resident[PAGES];
    long count = 0;
    CHECK(is_token(*slot_of(id), id) && mincore(stacks[id], STACK_SIZE, resident) == 0);
    for (long page = 0; page < PAGES; page++) count += resident[page] & 1;
    CHECK(count <= 2); /* the token's, and the first, which is tested for being a guard */
  }
  return 0;
}
