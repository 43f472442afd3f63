/* Collects three times beside SIZE fibers that have stacks of 8 MiB and have not started. */
#include <sys/mman.h>
#include <tricolor.h>

#include "cliff.h"

enum { STACK = 8 << 20, COLLECTIONS = 3 };

int main(int argc, char **argv) {
  long count = size_argument(argc, argv, 10), *volatile kept = new_number(count);
  for (long i = 0; i < count; i++) {
    void *stack = mmap(NULL, STACK, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(stack != MAP_FAILED && tri_fiber_add(stack, STACK) == 0);
  }
  for (int i = 0; i < COLLECTIONS; i++) tri_collect();
  printf("%ld fibers\n", *kept);
  return 0;
}
