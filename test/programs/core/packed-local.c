// A pointer in a packed local is safe only in a register, so the optimiser must be free to put it
// there.
// RUN: for level in -O1 -O2; do %tricc $level %s -o %t && %run %t || exit 1; done
#include "Inputs/check.h"

#include <tricolor.h>

typedef struct __attribute__((packed)) {
  char tag;
  long *number;
} Value;

static tri_weak *volatile watcher;
static volatile int rounds = 6;

NOINLINE static long *box(long number) {
  long *made = tri_alloc_leaf(sizeof *made);
  *made = number;
  watcher = tri_weak_new(made);
  return made;
}

static Value make(long number) { return (Value){1, box(number)}; }

int main(void) {
  Value value = make(0);
  for (int i = 1; i < rounds; i++) {
    Value next = value;
    if (i % 3 == 0) next = make(i);
    value = next;
    scrub_stack();
    tri_collect();
    require(tri_weak_get(watcher) && *value.number + value.tag == i - i % 3 + 1);
  }
  return 0;
}
