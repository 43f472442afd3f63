// A threaded program runs under gdb, with no set-up and no stop for a signal, and under valgrind,
// with no report.
// REQUIRES: native
// RUN: %tricc -O2 -gdwarf-4 %s -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1,stress=2000 gdb -nx -batch -iex 'set debuginfod enabled off' \
// RUN:   -ex 'break halfway' -ex run -ex 'print tokens[3]->id' -ex continue %t 2>&1 \
// RUN:   | FileCheck %s --implicit-check-not='received signal'
// CHECK: Breakpoint 1, halfway
// CHECK: $1 = 3
// CHECK: exited normally
// RUN: env TRICOLOR_OPTIONS=verify=1,stress=2000 valgrind -q --error-exitcode=1 --fair-sched=yes %t
#include "Inputs/support.h"

Token *volatile tokens[TOKENS];

NOINLINE static void halfway(void) { CHECK(are_tokens(tokens)); }

static void *work(void *unused) {
  Token *volatile own[TOKENS];
  /* Words that were never written are scanned too, on the stack and copied to the heap. */
  char uninitialised[256];
  __asm__ volatile("" : : "r"(uninitialised) : "memory");
  void *volatile copy = memcpy(tri_alloc(256), uninitialised, 256);
  fill_tokens(own);
  allocate_through_a_cycle();
  collect_thoroughly();
  CHECK(are_tokens(own) && copy);
  return unused;
}

int main(void) {
  Churner churner;
  fill_tokens(tokens);
  start_churner(&churner);
  work(NULL);
  halfway();
  join_thread(start_thread(work, NULL));
  stop_churner(&churner);
  return 0;
}
