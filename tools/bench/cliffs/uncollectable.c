/* Keeps SIZE uncollectable objects, and frees and replaces each of them three times. */
#include "cliff.h"

enum { ROUNDS = 4 };

int main(int argc, char **argv) {
  GC_INIT();
  long count = size_argument(argc, argv, 100000), **objects = calloc(count, sizeof *objects);
  CHECK(objects);
  for (long round = 0; round < ROUNDS; round++)
    for (long i = 0; i < count; i++) {
      CHECK(!objects[i] || *objects[i] == i + round - 1);
      GC_FREE(objects[i]);
      objects[i] = GC_MALLOC_UNCOLLECTABLE(3 * sizeof(long));
      *objects[i] = i + round;
      make_garbage(4);
    }
  printf("%ld objects\n", count);
  free(objects);
  return 0;
}
