// The process ends when its last thread does, though a marker thread exists, and any thread may
// call exit in the middle of a cycle.
// RUN: %tricc -O2 %s -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1,stress=500,mode=concurrent %run %t last | FileCheck %s
// RUN: env TRICOLOR_OPTIONS=verify=1,stress=500,stats=%t.json %run %t exit | FileCheck %s
// RUN: %python -m json.tool %t.json > /dev/null
// CHECK: the exit handler ran
#include "Inputs/support.h"

static Token *volatile tokens[TOKENS];
static pthread_t main_thread;

/* The marker's thread may be the last, but its stack would be too small for this. */
static void at_exit(void) {
  volatile char deep[1 << 20];
  for (size_t i = sizeof deep; i--;) deep[i] = 0;
  allocate_through_a_cycle();
  collect_thoroughly();
  CHECK(are_tokens(tokens));
  puts("the exit handler ran");
}

static void *outlive_main(void *unused) {
  CHECK(is_token(join_thread(main_thread), 7));
  allocate_through_a_cycle();
  return unused;
}

static void call_exit(void) { exit(0); }

int main(int argc, char **argv) {
  CHECK(argc == 2 && atexit(at_exit) == 0);
  fill_tokens(tokens);
  allocate_through_a_cycle();
  if (strcmp(argv[1], "last") == 0) {
    main_thread = pthread_self();
    start_thread(outlive_main, NULL);
    pthread_exit(new_token(7));
  }
  static Churner churner;
  start_churner(&churner);
  without_trace(call_exit);
  return 1;
}
