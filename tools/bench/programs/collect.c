/* Times full collections of SIZE MiB of small trees, and reports the fastest. */
#define GC_THREADS
#include "forest.h"
#include "histogram.h"

enum { COLLECTIONS = 3 };

int main(int argc, char **argv) {
  GC_INIT();
  GC_allow_register_threads(); /* Boehm starts its markers only for a program with threads */
  long count = size_argument(argc, argv, 1024) * TREES_PER_MIB;
  GC_disable();
  Node **trees = plant_forest(count);
  GC_enable();
  uint64_t fastest = UINT64_MAX;
  for (int i = 0; i < COLLECTIONS; i++) {
    uint64_t start = now_ns();
    GC_gcollect();
    uint64_t time = now_ns() - start;
    if (time < fastest) fastest = time;
  }
  check_forest(trees, count);
  report_figure("collection_ms", (double)fastest / 1e6);
  return 0;
}
