/* Keeps SIZE MiB of small trees alive, replaces three times that much at random, and times every
 * replacement. */
#include "bench.h"
#include "histogram.h"

/* Every allocator here gives a node 32 bytes. */
enum { DEPTH = 5, NODES = (2 << DEPTH) - 1, TREES_PER_MIB = (1 << 20) / (NODES * 32) };

typedef struct Node {
  struct Node *left, *right;
  long value;
} Node;

static Node *build(int depth, long value) {
  Node *left = depth > 0 ? build(depth - 1, value) : NULL;
  Node *right = depth > 0 ? build(depth - 1, value) : NULL;
  Node *node = GC_MALLOC(sizeof *node);
  *node = (Node){left, right, value};
  return node;
}

static long sum(const Node *node) {
  return node ? node->value + sum(node->left) + sum(node->right) : 0;
}

static void release(Node *node) {
  if (!node) return;
  release(node->left);
  release(node->right);
  GC_FREE(node);
}

int main(int argc, char **argv) {
  GC_INIT();
  static Histogram stalls;
  long count = size_argument(argc, argv, 256) * TREES_PER_MIB, total = 0;
  Node **trees = GC_MALLOC(count * sizeof(Node *));
  for (long i = 0; i < count; i++) trees[i] = build(DEPTH, i);
  uint64_t seed = 1, before = now_ns();
  for (long step = 0; step < 3 * count; step++) {
    long i = random_below(&seed, count);
    if (MUST_FREE) release(trees[i]);
    trees[i] = build(DEPTH, i);
    uint64_t after = now_ns();
    histogram_add(&stalls, after - before);
    before = after;
  }
  for (long i = 0; i < count; i++) total += sum(trees[i]);
  CHECK(total == NODES * (count * (count - 1) / 2));
  printf("values sum to %ld\n", total);
  histogram_print(&stalls, "stall");
  return 0;
}
