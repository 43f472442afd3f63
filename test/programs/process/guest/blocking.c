// tri_blocking protects all of its call, and may be left by longjmp.
// RUN: %clang -O2 -c %S/../Inputs/signal-library.c -o %t.o
// RUN: %tricc -O2 %s %t.o -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1 %run %t
#include "../Inputs/support.h"

#include "../Inputs/signal-library.h"

#include <setjmp.h>

static jmp_buf outside;
static atomic_long collected;

static void *nest(void *inner) {
  CHECK(usleep(1) == 0);
  if (inner) tri_blocking(nest, NULL);
  for (uint64_t goal = cycles() + 3; cycles() < goal;) CHECK(library_wait(5) == 0);
  return NULL;
}

static void *jump(void *unused) {
  longjmp(outside, 1);
  return unused;
}

static void *collect(void *unused) {
  collect_thoroughly();
  collected = 1;
  return unused;
}

/* If the thread were still parked, no pause would look this deep. */
NOINLINE static void keep_below(int depth) {
  Token *volatile tokens[TOKENS];
  fill_tokens(tokens);
  if (depth) keep_below(depth - 1);
  if (!depth) start_thread(collect, NULL);
  while (!collected) sched_yield();
  CHECK(are_tokens(tokens));
}

int main(void) {
  Churner churner;
  start_churner(&churner);
  tri_blocking(nest, &churner);
  stop_churner(&churner);
  if (!setjmp(outside)) tri_blocking(jump, NULL);
  keep_below(20);
  pthread_exit(NULL); /* nothing of the abandoned call is left for it to find */
}
