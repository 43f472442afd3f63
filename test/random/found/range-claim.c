// Under concurrent cleaning a loop's cards are dirtied after it, so no claim holds inside it.
// RUN: %tricc -O2 --tri-cleaning=concurrent --tri-check=on %s -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1 %run %t
#include <tricolor.h>

static void ***volatile holder;
static volatile long length = 8;

__attribute__((noinline)) static void allocate(void) {
  holder = (void ***)tri_alloc(sizeof *holder);
  *holder = (void **)tri_alloc(length * sizeof(void *));
}

__attribute__((noinline)) static void fill(void *value) {
  void **slots = *holder;
  for (long i = 0, n = length; i < n; i++) slots[i] = value;
}

int main(void) {
  allocate();
  for (int i = 0; i < 3; i++) tri_collect();
  fill(tri_alloc(1));
  tri_collect();
  return (*holder)[0] != (*holder)[length - 1];
}
