// A reference stored by a function that was declared harmless is lost, and verify=1 names its slot.
// tri_written mends that, and barrier=none never has the problem.
// RUN: %clang -O2 -c %S/Inputs/foreign.c -o %t.o
// RUN: %tricc -O2 --tri-harmless=foreign_store %s %t.o -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1,stress=500 not --crash %run %t 2>&1 | FileCheck %s
// RUN: env TRICOLOR_OPTIONS=verify=1,stress=500 %run %t report
// RUN: %tricc -O2 --tri-barrier=none --tri-harmless=foreign_store %s %t.o -o %t.none
// RUN: env TRICOLOR_OPTIONS=verify=1,stress=500 %run %t.none
// CHECK: the slot is [[SLOT:0x[0-9a-f]+]]
// CHECK: tricolor: lost object 0x{{[0-9a-f]+}} {{.*}}held by slot [[SLOT]]
#include "Inputs/support.h"

#include "Inputs/foreign.h"

enum { SLOTS = 4096 };

static void **volatile old;
static bool should_report;

static void allocate_old(void) {
  old = tri_alloc(SLOTS * sizeof *old);
  fprintf(stderr, "the slot is %p\n", (void *)&old[SLOTS / 2]);
}

static void store(void) {
  void *volatile token = new_token(1);
  foreign_store(&old[SLOTS / 2], token);
  if (should_report) tri_written(&old[SLOTS / 2], sizeof *old);
  CHECK(is_token(token, 1));
}

int main(int argc, char **argv) {
  should_report = argc > 1 && strcmp(argv[1], "report") == 0;
  without_trace(allocate_old);
  collect_thoroughly();
  /* A major cycle would find the token anyway, so go on until a minor one has had its chance. */
  for (int i = 0; i < 20; i++) {
    without_trace(store);
    allocate_through_a_cycle();
  }
  CHECK(is_token(old[SLOTS / 2], 1));
  return 0;
}
