/* Holds SIZE MiB for a moment, and then sits idle for up to four seconds, or until three quarters
 * of its memory have gone back to the system. */
#include "cliff.h"

enum { CELL = 64, CELLS_PER_MIB = (1 << 20) / CELL, LIST = 256, NAP_US = 50000, MOST_NAPS = 80 };

/* Many short lists, so that a stale word keeps little of them. */
static __attribute__((noinline)) double spike(long cells) {
  void *volatile *lists = GC_MALLOC(cells / LIST * sizeof *lists);
  for (long i = 0; i < cells; i++) {
    void **cell = GC_MALLOC(CELL - sizeof(void *));
    *cell = lists[i / LIST];
    lists[i / LIST] = cell;
  }
  for (long i = 0; i < cells / LIST; i++) lists[i] = NULL;
  return resident_mib();
}

int main(int argc, char **argv) {
  GC_INIT();
  long mib = size_argument(argc, argv, 50);
  double peak = spike(mib * CELLS_PER_MIB);
  for (long naps = 0; naps < 2 * mib && naps < MOST_NAPS && resident_mib() > peak / 4; naps++)
    usleep(NAP_US);
  printf("%ld MiB\n", mib);
  report_figure("idle_mib", resident_mib());
  return 0;
}
