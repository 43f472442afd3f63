// mmu_10ms_percent is 100 until collection takes some time, and agrees with the longest pause.
// RUN: %tricc -O2 %s -o %t && env TRICOLOR_OPTIONS=mode=stop %run %t
#include "../core/Inputs/check.h"

#include <tricolor.h>

static void *volatile list;

int main(void) {
  require(tri_stat("mmu_10ms_percent") == 100);
  for (int i = 0; i < 400000; i++) {
    void **node = tri_alloc(24);
    *node = list;
    list = node;
  }
  tri_collect();
  int64_t share = (int64_t)tri_stat("mmu_10ms_percent");
  int64_t longest = (int64_t)tri_stat("pause_max_us") / 100,
          total = (int64_t)tri_stat("pause_total_us") / 100;
  require(share < 100 && (share == 0 || share <= 101 - longest) && share >= 99 - total);
  return 0;
}
