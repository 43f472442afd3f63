// growth bounds the heap in proportion to what is live. mode=stop takes time out of the test.
// RUN: %tricc -O2 %s -o %t
// RUN: env TRICOLOR_OPTIONS=mode=stop,growth=25 %run %t 110 150
// RUN: env TRICOLOR_OPTIONS=mode=stop,growth=300%% %run %t 300 430
// RUN: env TRICOLOR_OPTIONS=growth=0 not %run %t 2>&1 | FileCheck %s
// CHECK: '0' is not a valid value of growth; it takes a percentage from 1 to 10000
#include "../core/Inputs/check.h"

#include <tricolor.h>

enum { SIZE = 1000, COUNT = 8000 };

int main(int argc, char **argv) {
  require(argc == 3);
  void **volatile ring = tri_alloc(COUNT * sizeof *ring);
  for (int i = 0; i < 30 * COUNT; i++) ring[i % COUNT] = tri_alloc(SIZE);
  long percent = (long)(tri_stat("heap_peak_bytes") * 100 / ((uint64_t)COUNT * SIZE));
  fprintf(stderr, "%ld%%\n", percent);
  require(percent >= atol(argv[1]) && percent <= atol(argv[2]));
  return 0;
}
