/* For programs that run on both collectors and print what they observe. */
#ifndef COMPARE_H
#define COMPARE_H

#include "../../process/Inputs/check.h"

#define GC_THREADS
#include <gc.h>

#define SHOW(expression) printf("%s = %ld\n", #expression, (long)(expression))

/* Either collector may keep a few objects by a stale word, so tests look at many. */
enum { MANY = 100 };

static inline const char *share(long count) {
  if (count <= MANY / 10) return "none";
  return count >= MANY - MANY / 10 && count <= MANY ? "all" : "some";
}

static inline void *call_procedure(void *procedure) {
  ((void (*)(void))procedure)();
  return NULL;
}

/* Runs `procedure` on a thread of its own, so that it leaves no stale reference behind. */
static inline void without_trace(void (*procedure)(void)) {
  pthread_t thread;
  CHECK(pthread_create(&thread, NULL, call_procedure, (void *)procedure) == 0);
  CHECK(pthread_join(thread, NULL) == 0);
}

NOINLINE static void make_garbage(long objects) {
  for (long i = 0; i < objects; i++) {
    long *volatile garbage = GC_MALLOC(2 * sizeof *garbage);
    garbage[0] = garbage[1] = -1;
  }
}

static inline void collect(void) {
  for (int i = 0; i < 4; i++) {
    scrub_stack();
    GC_gcollect();
  }
}

NOINLINE static long *new_number(long value) {
  long *number = GC_MALLOC(2 * sizeof *number);
  *number = value;
  return number;
}

#endif
