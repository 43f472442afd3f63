/* Binary trees: many short-lived trees, built bottom-up, beside a long-lived one. SIZE is the
 * greatest depth. */
#include "bench.h"

typedef REF(struct Node) NodeRef;
typedef struct Node {
  NodeRef left, right;
} Node;

static NodeRef build(long depth) {
  NodeRef left = depth > 0 ? build(depth - 1) : NULL;
  NodeRef right = depth > 0 ? build(depth - 1) : NULL;
  NodeRef node = NEW(Node);
  node->left = left;
  node->right = right;
  return node;
}

static long count(NodeRef node) {
  return node->left ? 1 + count(node->left) + count(node->right) : 1;
}

static void release(NodeRef node) {
  if (node->left) {
    release(node->left);
    release(node->right);
  }
  GC_FREE(node);
}

static long count_and_drop(NodeRef tree, long depth) {
  long nodes = count(tree);
  CHECK(nodes == (2L << depth) - 1);
  if (MUST_FREE) release(tree);
  return nodes;
}

int main(int argc, char **argv) {
  GC_INIT();
  long deepest = size_argument(argc, argv, 17);
  long nodes = count_and_drop(build(deepest + 1), deepest + 1);
  NodeRef lasting = build(deepest);
  for (long depth = 4; depth <= deepest; depth += 4)
    for (long i = 0; i < 1L << (deepest - depth + 4); i++)
      nodes += count_and_drop(build(depth), depth);
  printf("%ld nodes\n", nodes + count_and_drop(lasting, deepest));
  return 0;
}
