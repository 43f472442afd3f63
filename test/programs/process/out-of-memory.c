// At any limit, allocation returns NULL, the heap is whole, and the memory can be used again.
// qemu-user has limits and memory use of its own.
// REQUIRES: native
// RUN: %tricc -O2 %s -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1,max-heap=32M %t 32 16
// RUN: env TRICOLOR_OPTIONS=verify=1,max-heap=32M,mode=incremental %t 32 16
// RUN: (ulimit -v 524288 && env TRICOLOR_OPTIONS=verify=1 %t 512 0)
// RUN: (ulimit -d 65536 && env TRICOLOR_OPTIONS=verify=1 %t 64 0)
#include "Inputs/support.h"

typedef struct Link {
  struct Link *next;
  long position;
} Link;

static Link *volatile chain;
static long limit_mib, link_size;

static void fill_the_heap(void) {
  long links = 0;
  for (Link *link; (link = tri_alloc(link_size)); chain = link) {
    CHECK(link->next == NULL && link->position == 0 && ((char *)link)[link_size - 1] == 0);
    *link = (Link){chain, links++};
    CHECK(links * link_size <= limit_mib * MIB);
  }
  CHECK(errno == ENOMEM);
  printf("%ld MiB in objects of %ld bytes\n", links * link_size / MIB, link_size);
  CHECK(links * link_size >= limit_mib * MIB / 4);
  /* Unlinking as it goes, so that a stale word cannot keep the chain alive. */
  while (chain) {
    Link *link = chain;
    CHECK(link->position == --links);
    chain = link->next;
    link->next = NULL;
  }
  CHECK(links == 0);
}

static void impossible_sizes(void) {
  static const size_t sizes[] = {SIZE_MAX,     SIZE_MAX - 1,     SIZE_MAX - 15, SIZE_MAX - 4096,
                                 SIZE_MAX / 2, SIZE_MAX / 2 + 1, 1UL << 47,     1UL << 32};
  for (long i = 0; i < COUNT(sizes); i++) {
    volatile size_t size = sizes[i];
    CHECK(tri_alloc(size) == NULL && tri_alloc_leaf(size) == NULL);
    CHECK(tri_new_array(Link, size / sizeof(Link) + 2) == NULL);
  }
}

static void *run(void *unused) {
  Token *volatile tokens[TOKENS];
  fill_tokens(tokens);
  impossible_sizes();
  /* A limit on address space must leave the program room for its own needs. */
  void *volatile own = malloc(limit_mib * MIB / 16);
  CHECK(own);
  for (link_size = 1000; link_size < MIB; link_size *= 30) fill_the_heap();
  free(own);
  /* Garbage alone never exhausts the heap. */
  for (long i = 0; i < 2 * limit_mib; i++) CHECK(tri_alloc_leaf(MIB));
  CHECK(are_tokens(tokens));
  return unused;
}

int main(int argc, char **argv) {
  CHECK(argc == 3);
  limit_mib = strtol(argv[1], NULL, 10);
  join_thread(start_thread(run, NULL));
  /* max-heap bounds the heap alone; the other limits bound the whole process. */
  CHECK(status_mib("VmHWM:") <= limit_mib + strtol(argv[2], NULL, 10));
  return 0;
}
