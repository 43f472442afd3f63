// A program whose live data all but fills max-heap is refused memory, rather than collecting
// without end, and goes on once it has dropped some.
// RUN: %tricc -O2 %s -o %t && env TRICOLOR_OPTIONS=max-heap=16M %run %t
#include "../core/Inputs/check.h"

#include <tricolor.h>

enum { SIZE = 1023, MOST = 1 << 15 };
static void *volatile kept[MOST], *volatile sink;

static int garbage_until_refused(int most) {
  int count = 0;
  while (count < most && (sink = tri_alloc(SIZE))) count++;
  return count;
}

int main(void) {
  int count = 0;
  while ((kept[count] = tri_alloc(SIZE))) count++;
  require(count > 15000);
  for (int i = 0; i < 100; i++) kept[--count] = NULL;
  uint64_t before = tri_stat("cycles_major");
  require(garbage_until_refused(MOST) < MOST && tri_stat("cycles_major") - before < 30);
  for (int i = 0; i < 3000; i++) kept[--count] = NULL;
  tri_collect();
  require(garbage_until_refused(MOST) == MOST);
  return 0;
}
