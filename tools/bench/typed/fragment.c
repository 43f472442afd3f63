/* Allocates AMOUNT MiB of 64-byte objects, keeps one in sixteen at random, collects, and prints the
 * live and the resident bytes. With -DBOEHM it is plain C against <gc.h>. */
#ifdef BOEHM
#define TRICOLOR_NO_PASS
#include <gc.h>
#endif
#include "common.h"
#include <unistd.h>

#ifdef BOEHM
/* Boehm adds a byte to each request, so this asks for the same 64-byte cell. */
#define NEW_ITEM() GC_MALLOC(sizeof(Item) - 1)
#define COLLECT() GC_gcollect_and_unmap()
#else
#define NEW_ITEM() tri_new(Item)
#define COLLECT() tri_collect()
#endif

enum { CHAINS = 1024, COLLECTIONS = 4 };

typedef struct Item {
  tri_ref(struct Item) next;
  long data[7];
} Item;

static tri_ref(Item) chains[CHAINS];

static long resident_bytes(void) {
  long pages = 0;
  FILE *file = fopen("/proc/self/statm", "r");
  if (!file || fscanf(file, "%*d %ld", &pages) != 1) abort();
  fclose(file);
  return pages * sysconf(_SC_PAGESIZE);
}

static void thin_out(tri_ref(Item) kept) {
  for (tri_ref(Item) item = kept->next; item; item = item->next)
    if (random_below(16) == 0) kept = kept->next = item;
  kept->next = NULL;
}

int main(int argc, char **argv) {
  long items = (work(argc, argv) << 20) / (long)sizeof(Item), live = 0;
  for (long i = 0; i < items; i++) {
    tri_ref(Item) item = NEW_ITEM();
    if (!item) abort();
    item->next = chains[i % CHAINS];
    chains[i % CHAINS] = item;
  }
  for (long i = 0; i < CHAINS; i++) thin_out(chains[i]);
  for (int i = 0; i < COLLECTIONS; i++) COLLECT();
  for (long i = 0; i < CHAINS; i++)
    for (tri_ref(Item) item = chains[i]; item; item = item->next) live += sizeof(Item);
  printf("%ld %ld\n", live, resident_bytes());
}
