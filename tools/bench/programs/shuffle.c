/* Shuffles an array of SIZE pointers ten times, replacing the items as it goes: every card of a
 * large old object is dirty all the time. */
#include "bench.h"

enum { PASSES = 10 };

typedef REF(struct Item) ItemRef;
typedef struct Item {
  ItemRef link;
  long id;
} Item;

static ItemRef new_item(long id) {
  ItemRef item = NEW(Item);
  *item = (Item){NULL, id};
  return item;
}

static void shuffle(REF(ItemRef) items, long length, uint64_t *seed) {
  for (long i = length - 1; i >= 0; i--) {
    long other = random_below(seed, i + 1);
    ItemRef chosen = items[other];
    items[other] = items[i];
    items[i] = chosen;
    if (i % 2) continue;
    items[i] = new_item(chosen->id);
    if (MUST_FREE) GC_FREE(chosen);
  }
}

int main(int argc, char **argv) {
  GC_INIT();
  long length = size_argument(argc, argv, 1000000), sum = 0;
  REF(ItemRef) items = NEW_ARRAY(ItemRef, length);
  for (long i = 0; i < length; i++) items[i] = new_item(i);
  uint64_t seed = 1, digest = 0;
  for (int pass = 0; pass < PASSES; pass++) shuffle(items, length, &seed);
  for (long i = 0; i < length; i++) {
    sum += items[i]->id;
    digest = digest * 31 + items[i]->id;
  }
  CHECK(sum == length * (length - 1) / 2);
  printf("digest %lu\n", digest);
  return 0;
}
