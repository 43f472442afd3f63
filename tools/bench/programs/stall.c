/* Keeps SIZE MiB of small trees alive, replaces three times that much at random, and times every
 * replacement. */
#include "forest.h"
#include "histogram.h"

int main(int argc, char **argv) {
  GC_INIT();
  static Histogram stalls;
  long count = size_argument(argc, argv, 256) * TREES_PER_MIB;
  Node **trees = plant_forest(count);
  uint64_t seed = 1, before = now_ns();
  for (long step = 0; step < 3 * count; step++) {
    long i = random_below(&seed, count);
    if (MUST_FREE) release(trees[i]);
    trees[i] = build(DEPTH, i);
    uint64_t after = now_ns();
    histogram_add(&stalls, after - before);
    before = after;
  }
  check_forest(trees, count);
  histogram_print(&stalls, "stall");
  return 0;
}
