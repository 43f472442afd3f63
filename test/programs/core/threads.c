// Threads rewire a shared heap while it is collected. Each object can tell if it was corrupted.
// RUN: %tricc -O2 %s -o %t -pthread
// RUN: env TRICOLOR_OPTIONS=verify=1,stress=100 %run %t 4 30
// RUN: env TRICOLOR_OPTIONS=verify=1 %run %t 4 2
// RUN: %run %t 3 %if native %{6%} %else %{2%}
// RUN: env TRICOLOR_OPTIONS=mode=concurrent %run %t 3 %if native %{6%} %else %{2%}
#include "Inputs/check.h"
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>
#include <tricolor.h>

enum { MAX_THREADS = 8, OWN = 600, SHARED = 200, CHILDREN = 3, DEPTH = 4, BATCH = 2000 };

struct node {
  struct node *children[CHILDREN];
  uint64_t key, check;
};

static struct node *_Atomic *shared;
static uint64_t cycles_wanted;

static uint64_t scramble(uint64_t value) { return (value ^ value >> 29) * 0x9e3779b97f4a7c15 + 1; }
static uint64_t below(uint64_t *seed, uint64_t limit) {
  *seed = scramble(*seed);
  return (*seed >> 24) % limit;
}

static struct node *checked(struct node *node) {
  require(!node || node->check == scramble(node->key));
  return node;
}

static struct node *make_tree(uint64_t *seed, int depth) {
  /* Now and then an object of a size that only the run time knows, or a large one. */
  size_t extra = below(seed, 64) ? 0 : below(seed, 3000);
  struct node *node = extra ? tri_alloc(sizeof *node + extra) : tri_alloc(sizeof *node);
  node->key = *seed;
  node->check = scramble(node->key);
  if (depth > 0) node->children[below(seed, CHILDREN)] = make_tree(seed, depth - 1);
  return node;
}

static long count_nodes(struct node *node) {
  long count = checked(node) != NULL;
  for (int i = 0; node && i < CHILDREN; i++) count += count_nodes(node->children[i]);
  return count;
}

static struct node **pick_slot(struct node **own, uint64_t *seed, size_t tree) {
  struct node **slot = &own[tree];
  for (uint64_t depth = below(seed, DEPTH); depth > 0 && checked(*slot); depth--)
    slot = &(*slot)->children[below(seed, CHILDREN)];
  return slot;
}

/* Each node has one owner and one reference, so a reference that the marker misses is fatal. */
static void step(struct node **own, uint64_t *seed) {
  size_t tree = below(seed, OWN), other = (tree + 1 + below(seed, OWN - 1)) % OWN;
  struct node **slot = pick_slot(own, seed, tree), *taken = *slot;
  switch (below(seed, 8)) {
  case 0: *slot = checked(atomic_exchange(&shared[below(seed, SHARED)], taken)); break;
  case 1:
    taken = own[tree];
    memmove(own + 1, own, tree * sizeof *own);
    own[0] = taken;
    break;
  case 2:
  case 3: *slot = make_tree(seed, (int)below(seed, DEPTH)); break;
  default: {
    struct node **other_slot = pick_slot(own, seed, other);
    *slot = *other_slot;
    *other_slot = taken;
  }
  }
}

static uint64_t cycles(void) { return tri_stat("cycles_minor") + tri_stat("cycles_major"); }

static void *work(void *argument) {
  uint64_t seed = (uintptr_t)argument;
  struct node **own = tri_alloc(OWN * sizeof *own);
  do {
    for (int i = 0; i < BATCH; i++) step(own, &seed);
  } while (cycles() < cycles_wanted);
  return own;
}

/* usage: threads THREADS CYCLES */
int main(int argc, char **argv) {
  require(argc == 3);
  long count = strtol(argv[1], NULL, 10), nodes = 0;
  cycles_wanted = strtoul(argv[2], NULL, 10);
  require(count <= MAX_THREADS);
  shared = tri_alloc(SHARED * sizeof *shared);
  pthread_t threads[MAX_THREADS];
  for (long i = 0; i < count; i++)
    require(pthread_create(&threads[i], NULL, work, (void *)(i + 1)) == 0);
  for (long i = 0; i < count; i++) {
    struct node **own;
    require(pthread_join(threads[i], (void **)&own) == 0);
    for (int tree = 0; tree < OWN; tree++) nodes += count_nodes(own[tree]);
  }
  require(nodes > count * OWN);
}
