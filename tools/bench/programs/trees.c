/* Binary trees: many short-lived trees, built bottom-up, beside a long-lived one. SIZE is the
 * greatest depth. */
#include "bench.h"

typedef struct Node {
  struct Node *left, *right;
} Node;

static Node *build(long depth) {
  Node *left = depth > 0 ? build(depth - 1) : NULL;
  Node *right = depth > 0 ? build(depth - 1) : NULL;
  Node *node = GC_MALLOC(sizeof *node);
  node->left = left;
  node->right = right;
  return node;
}

static long count(const Node *node) {
  return node->left ? 1 + count(node->left) + count(node->right) : 1;
}

static void release(Node *node) {
  if (node->left) {
    release(node->left);
    release(node->right);
  }
  GC_FREE(node);
}

static long count_and_drop(Node *tree, long depth) {
  long nodes = count(tree);
  CHECK(nodes == (2L << depth) - 1);
  if (MUST_FREE) release(tree);
  return nodes;
}

int main(int argc, char **argv) {
  GC_INIT();
  long deepest = size_argument(argc, argv, 17);
  long nodes = count_and_drop(build(deepest + 1), deepest + 1);
  Node *lasting = build(deepest);
  for (long depth = 4; depth <= deepest; depth += 4)
    for (long i = 0; i < 1L << (deepest - depth + 4); i++)
      nodes += count_and_drop(build(depth), depth);
  printf("%ld nodes\n", nodes + count_and_drop(lasting, deepest));
  return 0;
}
