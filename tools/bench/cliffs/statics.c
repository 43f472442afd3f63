/* Makes garbage beside a static table of MIB MiB, which is fixed when the program is compiled. */
#include "cliff.h"

#ifndef MIB
#define MIB 24
#endif

enum { LENGTH = ((long)MIB << 20) / sizeof(double), GARBAGE = MIB < 24 ? 100000 : 20000000 };

static volatile double table[LENGTH];

int main(void) {
  GC_INIT();
  for (long i = 0; i < LENGTH; i++) table[i] = (double)i;
  long *volatile kept = new_number(MIB);
  make_garbage(GARBAGE);
  CHECK(*kept == MIB && table[LENGTH - 1] == LENGTH - 1);
  printf("%d MiB\n", MIB);
  return 0;
}
