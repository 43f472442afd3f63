/* Adds SIZE separate root ranges, makes garbage, and removes them one by one. Boehm's collector
 * stops at a few thousand. */
#include "cliff.h"

typedef struct {
  long *root, *gap[3];
} Range;

int main(int argc, char **argv) {
  GC_INIT();
  long count = size_argument(argc, argv, 20000);
  Range *ranges = calloc(count, sizeof *ranges);
  CHECK(ranges);
  for (long i = 0; i < count; i++) {
    GC_add_roots(&ranges[i].root, ranges[i].gap);
    ranges[i].root = new_number(i);
  }
  make_garbage(50 * count);
  for (long i = 0; i < count; i++) {
    CHECK(*ranges[i].root == i);
    GC_remove_roots(&ranges[i].root, ranges[i].gap);
  }
  printf("%ld ranges\n", count);
  free(ranges);
  return 0;
}
