/* Each program here does one thing at a scale that a collector may not have expected. */
#ifndef CLIFF_H
#define CLIFF_H

#include "../programs/bench.h"

static inline void make_garbage(long objects) {
  static long *volatile latest;
  for (long i = 0; i < objects; i++) {
    latest = GC_MALLOC(3 * sizeof(long));
    latest[0] = -1;
  }
}

static inline long *new_number(long value) {
  long *number = GC_MALLOC(3 * sizeof(long));
  *number = value;
  return number;
}

#endif
