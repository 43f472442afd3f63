// A library that follows a pointer out of one object and writes to another is found by verify,
// which names the call. tri_expose mends it.
// RUN: %library -c -o %t.o && %probed -O2 -g %s %t.o -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1 %run %t exposed
// RUN: env TRICOLOR_OPTIONS=verify=1 not --crash %run %t 2> %t.out
// RUN: FileCheck %s < %t.out
// CHECK: tricolor: lost object
// CHECK: written in or after a call of store_beyond; for the line, run: addr2line
//
// RUN: sed -n 's/.*run: addr2line/llvm-addr2line/p' %t.out | sh | FileCheck %s --check-prefix=LINE
#include "Inputs/library.h"
#include "Inputs/scene.h"

static void ***volatile holder;

NOINLINE static void prepare(bool exposes) {
  holder = tri_alloc(100);
  *holder = new_slots();
  if (exposes) tri_expose((void *)*holder);
}

NOINLINE static void write_beyond(void) {
  // LINE: beyond.c:[[#@LINE+1]]
  store_beyond(holder, new_token());
  require(count_words((void **)holder, 1) == 1);
}

int main(int argc, char **argv) {
  (void)argv;
  prepare(argc > 1);
  for (int i = 0; i < 3; i++) finish_cycle();
  write_beyond();
  finish_cycle();
  require(*(long *)**holder == TOKEN);
  return 0;
}
