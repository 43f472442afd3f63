/* Allocates SIZE MiB of 64-byte objects, keeps one in sixteen at random, and collects four times.
 */
#include "bench.h"

enum { CELL = 64, CHAINS = 1024, COLLECTIONS = 4 };

typedef REF(struct Item) ItemRef;
typedef struct Item {
  ItemRef next;
  /* Boehm adds a byte to each request, so a smaller item gets the same cell from every peer. */
  long data[CELL / sizeof(long) - 2];
} Item;

static ItemRef chains[CHAINS];

static void thin_out(ItemRef kept, uint64_t *seed) {
  for (ItemRef item = kept->next; item; item = item->next)
    if (random_below(seed, 16) == 0) kept = kept->next = item;
  kept->next = NULL;
}

int main(int argc, char **argv) {
  GC_INIT();
  long items = (size_argument(argc, argv, 512) << 20) / CELL, live = 0;
  for (long i = 0; i < items; i++) {
    ItemRef item = NEW(Item);
    CHECK(item);
    item->next = chains[i % CHAINS];
    chains[i % CHAINS] = item;
  }
  uint64_t seed = 1;
  for (long i = 0; i < CHAINS; i++) thin_out(chains[i], &seed);
  for (int i = 0; i < COLLECTIONS; i++) GC_gcollect_and_unmap();
  for (long i = 0; i < CHAINS; i++)
    for (ItemRef item = chains[i]; item; item = item->next) live++;
  printf("%ld items live\n", live);
  report_figure("live_mib", (double)(live * CELL) / (1 << 20));
  report_figure("resident_mib", resident_mib());
  return 0;
}
