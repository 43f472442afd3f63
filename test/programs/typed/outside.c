// The optimiser and the code generator leave only pointers outside these objects, which must live.
// RUN: %tricc -O2 %s -o %t && env TRICOLOR_OPTIONS=verify=1 %run %t
// RUN: %tricc -O3 -flto -fuse-ld=lld %s -o %t && env TRICOLOR_OPTIONS=verify=1 %run %t
// RUN: %tricc -O2 --tri-refs=typed --tri-moving=on --tri-roots=precise %s -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1,move=all %run %t
#include "Inputs/support.h"

#define FAR (1L << 36)
enum { LENGTH = 3 };

static volatile long far = FAR, length = LENGTH;

NOINLINE static tri_ref(long) new_table(void) {
  tri_ref(long) table = tri_new_array(long, LENGTH);
  for (long i = 0; i < LENGTH; i++) table[i] = 14;
  return table;
}

NOINLINE static void upheaval(void) {
  COLLECT();
  for (int i = 0; i < 5000; i++) *(tri_ref(volatile long))tri_new_array(long, LENGTH) = -1;
}

/* The constant part of the address is hoisted out of the loop. */
NOINLINE static long biased_index(void) {
  tri_ref(volatile long) table = new_table();
  long sum = 0;
  for (long i = length; i > 0; i--) {
    upheaval();
    sum += table[far - FAR];
  }
  return sum;
}

/* Strength reduction folds the loop's bounds into the base. */
NOINLINE static long strength_reduced(long first, long end) {
  tri_ref(volatile long) table = new_table();
  long sum = 0;
  for (long i = first; i != end; i++) {
    upheaval();
    sum += table[i - FAR];
  }
  return sum;
}

NOINLINE static long through_integers(void) {
  uintptr_t table = (uintptr_t)new_table();
  long sum = 0;
  for (long i = length; i > 0; i--) {
    upheaval();
    sum += *(tri_ref(volatile long))(table + (far - FAR));
  }
  return sum;
}

int main(void) {
  REQUIRE(biased_index() == 42);
  REQUIRE(strength_reduced(far, far + length) == 42);
  REQUIRE(through_integers() == 42);
}
