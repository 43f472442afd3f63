// No sanitizer takes the pass's own accesses for faults, and each still finds the program's.
//
// REQUIRES: native
// RUN: for sanitizer in address memory thread undefined; do \
// RUN:   for options in count=on barrier=hybrid refs=typed,moving=on,roots=precise; do \
// RUN:     %tricc -O2 -fsanitize=$sanitizer -fno-sanitize-recover=all --tri-$options %s -o %t && \
// RUN:     TRICOLOR_OPTIONS=verify=1 %t || exit 1; \
// RUN:   done; done
// RUN: %tricc -O1 -fsanitize=memory -DREAD_UNSET %s -o %t && not %t 2>&1 | grep use-of-uninitialized
// RUN: %tricc -O1 -fsanitize=address -DOVERRUN %s -o %t && not %t 2>&1 | grep stack-buffer-overflow
#include "../typed/Inputs/support.h"

#include <setjmp.h>

enum { SLOTS = 500 };
typedef struct {
  tri_ref(Node) slots[SLOTS];
} Table;

static jmp_buf buffer;
static volatile int one = 1;

NOINLINE static void fill(tri_ref(Table) table, tri_ref(Node) node, int count) {
  for (int i = 0; i < count; i++) table->slots[i] = node;
}

/* The word that holds `number` is only half set. */
NOINLINE static int half_set(tri_ref(Node) node) {
  union {
    int number;
    tri_ref(Node) node;
  } value, copy;
  if (one)
    value.number = one;
  else
    value.node = node;
  copy = value;
  return copy.number;
}

NOINLINE static int misbehave(void) {
  volatile int numbers[2];
  numbers[0] = 0;
#if defined READ_UNSET
  return numbers[one];
#elif defined OVERRUN
  return numbers[one + one];
#else
  return numbers[0];
#endif
}

int main(void) {
  tri_ref(Table) table = tri_new(Table);
  REQUIRE(!misbehave());
  for (volatile long round = 0; round < 4; round++) {
    if (!setjmp(buffer)) {
      fill(table, new_node(NULL, round), SLOTS * one);
      churn(50000);
      tri_collect();
      longjmp(buffer, 1);
    }
    REQUIRE(table->slots[SLOTS - 1]->key == round && half_set(table->slots[0]) == 1);
  }
}
