// A program that drops a spike and then only sleeps gets its memory back, keeps what is live, and
// has no sleep cut short. With one processor there is no marker thread by default.
// RUN: %tricc -O2 %s -o %t && env TRICOLOR_OPTIONS=mode=concurrent %run %t
#include "../core/Inputs/check.h"

#include <tricolor.h>
#include <unistd.h>

enum { MIB = 1 << 20, CELLS = 1 << 16, SIZE = 1000 };
static void *volatile spike[CELLS];

int main(void) {
  long *volatile kept = tri_alloc(24);
  *kept = 77;
  for (int i = 0; i < CELLS; i++) spike[i] = tri_alloc(SIZE);
  for (int i = 0; i < CELLS; i++) spike[i] = NULL;
  /* The bound is only so that a failure ends. */
  for (int i = 0; i < 1000 && tri_stat("heap_bytes") > 4 * MIB; i++) require(usleep(100000) == 0);
  require(tri_stat("heap_bytes") <= 4 * MIB && tri_stat("bytes_live") < MIB && *kept == 77);
  return 0;
}
