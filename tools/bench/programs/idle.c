/* Times steps of a microsecond for SIZE milliseconds: the stalls that the machine itself causes. */
#include "bench.h"
#include "histogram.h"

int main(int argc, char **argv) {
  static Histogram stalls;
  uint64_t before = now_ns(), end = before + size_argument(argc, argv, 1000) * 1000000;
  while (before < end) {
    uint64_t after = now_ns();
    if (after - before < 1000) continue;
    histogram_add(&stalls, after - before);
    before = after;
  }
  histogram_print(&stalls, "stall");
  return 0;
}
