// Under barrier=rc a large old tree dies by its counts, with no major cycle. A ring needs one.
// RUN: %tricc -O2 -I%src/runtime --tri-refs=typed --tri-barrier=rc %s -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1,mode=incremental %run %t
// RUN: %tricc -O0 -I%src/runtime --tri-refs=typed --tri-barrier=rc %s -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1,mode=incremental %run %t
#include "Inputs/support.h"
#include "probe.h"

enum { DEPTH = 15, RING = 1000, MINOR_CYCLES = 40 };

typedef struct Tree {
  tri_ref(struct Tree) left;
  tri_ref(struct Tree) right;
} Tree;

typedef struct {
  tri_ref(Tree) tree;
  tri_ref(Tree) shared;
  tri_ref(Node) ring;
} Holder;

static tri_ref(Holder) holder;
static tri_ref(tri_weak) weak_ring;

static tri_ref(Tree) new_tree(int depth) {
  tri_ref(Tree) tree = tri_new(Tree);
  if (depth) *tree = (Tree){new_tree(depth - 1), new_tree(depth - 1)};
  return tree;
}

static long size_of(tri_ref(Tree) tree) {
  return tree ? 1 + size_of(tree->left) + size_of(tree->right) : 0;
}

NOINLINE static void build(void) {
  holder = tri_new(Holder);
  holder->tree = new_tree(DEPTH);
  tri_ref(Node) first = new_node(NULL, 0);
  holder->ring = first;
  for (long i = 1; i < RING; i++) holder->ring = new_node(holder->ring, i);
  first->next = holder->ring;
  weak_ring = tri_weak_new(first);
}

/* One subtree gains a second reference while it is old, and must outlive the rest. */
NOINLINE static void drop(void) {
  holder->shared = holder->tree->left->left->left->left;
  holder->tree = NULL;
  holder->ring = NULL;
}

NOINLINE static bool ring_lives(void) { return tri_weak_get(weak_ring) != NULL; }

int main(void) {
  build();
  COLLECT();
  uint64_t majors = tri_stat("cycles_major"), freed = tri_stat("bytes_freed_by_count");
  drop();
  for (int cycle = 0; cycle < MINOR_CYCLES; cycle++) {
    scrub();
    while (tri_probe_pause(false, SIZE_MAX) != TRI_STEP_FINISHED) continue;
  }
  REQUIRE(tri_stat("cycles_major") == majors);
  REQUIRE(tri_stat("bytes_freed_by_count") - freed >= (sizeof(Tree) << (DEPTH + 1)) / 8 * 7);
  REQUIRE(ring_lives());
  churn(50000);
  REQUIRE(size_of(holder->shared) == (1 << (DEPTH - 3)) - 1);
  COLLECT();
  REQUIRE(!ring_lives());
}
