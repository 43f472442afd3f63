/* Keeps SIZE objects in a queue whose links only a prebuilt library writes. It replaces each of
 * them three times, and makes garbage in between. */
#include "cliff.h"
#include "queue.h"

enum { ROUNDS = 4, GARBAGE_PER_ITEM = 8 };

typedef struct {
  Link link;
  long number;
} Item;

int main(int argc, char **argv) {
  GC_INIT();
  long count = size_argument(argc, argv, 1000000);
  Link *queue = GC_MALLOC(sizeof *queue);
  queue_clear(queue);
  for (long i = 0; i < ROUNDS * count; i++) {
    if (i >= count) CHECK(((Item *)queue_take(queue))->number == i - count);
    Item *item = GC_MALLOC(sizeof *item);
    item->number = i;
    queue_add(queue, &item->link);
    make_garbage(GARBAGE_PER_ITEM);
  }
  printf("%ld items\n", count);
  return 0;
}
