// A library that writes to an object that was linked deep into an exposed structure for one call is
// found by verify, which names the call. tri_expose mends it.
// RUN: %library -c -o %t.o && %probed -O2 -g %s %t.o -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1 %run %t exposed
// RUN: env TRICOLOR_OPTIONS=verify=1 not --crash %run %t 2> %t.out
// RUN: FileCheck %s < %t.out
// CHECK: tricolor: lost object
// CHECK: written in or after a call of store_at_depth; for the line, run: addr2line
//
// RUN: sed -n 's/.*run: addr2line/llvm-addr2line/p' %t.out | sh | FileCheck %s --check-prefix=LINE
#include "Inputs/library.h"
#include "Inputs/scene.h"

static void **volatile head, **volatile last, **volatile slots;

NOINLINE static void prepare(bool exposes) {
  head = tri_alloc(100);
  *head = tri_alloc(100);
  *(void **)*head = last = tri_alloc(100);
  keep(head);
  slots = new_slots();
  if (exposes) tri_expose((void *)slots);
}

NOINLINE static void write_beyond(void) {
  *last = (void *)slots;
  // LINE: beyond.c:[[#@LINE+1]]
  store_at_depth(head, 3, new_token());
  *last = NULL;
  require(count_words(head, 1) == 1);
}

int main(int argc, char **argv) {
  (void)argv;
  prepare(argc > 1);
  for (int i = 0; i < 3; i++) finish_cycle();
  write_beyond();
  finish_cycle();
  require(*(long *)*slots == TOKEN);
  return 0;
}
