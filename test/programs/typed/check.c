// check=on catches a reference that is read as a number, and so without a barrier. It accepts a
// number that merely looks like an old address.
// RUN: %tricc -O2 -g -I%src/runtime --tri-refs=typed --tri-moving=on --tri-check=on %s -o %t
// RUN: not --crash env TRICOLOR_OPTIONS=move=all,mode=incremental %run %t 2>&1 | FileCheck %s
#include "Inputs/support.h"
#include "probe.h"

static tri_ref(Node) holder;

NOINLINE static void build(void) {
  holder = new_node(NULL, 0);
  churn(3000);
  holder->next = new_node(NULL, 1);
  holder->key = (long)holder->next;
  churn(3000);
}

NOINLINE long read_number(tri_ref(long) slot) { return *slot; }

int main(void) {
  build();
  scrub();
  while (tri_probe_pause(true, SIZE_MAX) != TRI_STEP_FINISHED) continue;
  // CHECK: the key is a number
  if (read_number(&holder->key)) fputs("the key is a number\n", stderr);
  // CHECK-NEXT: check.c:[[@LINE-8]]:{{[0-9]+}}: false claim of healed
  return read_number((tri_ref(long))&holder->next) == 0;
}
