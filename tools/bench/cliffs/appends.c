/* Appends SIZE numbers to an array, and reallocates it to its exact size each time. */
#include "cliff.h"

int main(int argc, char **argv) {
  GC_INIT();
  long length = size_argument(argc, argv, 20000), *numbers = GC_MALLOC_ATOMIC(sizeof *numbers);
  for (long i = 0; i < length; i++) {
    numbers = GC_REALLOC(numbers, (i + 1) * sizeof *numbers);
    numbers[i] = i;
  }
  for (long i = 0; i < length; i++) CHECK(numbers[i] == i);
  printf("%ld numbers\n", length);
  return 0;
}
