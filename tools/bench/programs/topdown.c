/* In GCBench's manner: trees whose parents are older than their children, and others built
 * bottom-up, beside a long-lived tree and array. SIZE is the depth of the long-lived tree. */
#include "bench.h"

typedef REF(struct Node) NodeRef;
typedef struct Node {
  NodeRef left, right;
  int row, column;
} Node;

static NodeRef new_node(NodeRef left, NodeRef right) {
  NodeRef node = NEW(Node);
  *node = (Node){left, right, 0, 0};
  return node;
}

static void grow(NodeRef node, long depth) {
  if (depth == 0) return;
  node->left = new_node(NULL, NULL);
  node->right = new_node(NULL, NULL);
  grow(node->left, depth - 1);
  grow(node->right, depth - 1);
}

static NodeRef top_down(long depth) {
  NodeRef root = new_node(NULL, NULL);
  grow(root, depth);
  return root;
}

static NodeRef bottom_up(long depth) {
  return depth ? new_node(bottom_up(depth - 1), bottom_up(depth - 1)) : new_node(NULL, NULL);
}

static long count_and_drop(NodeRef node) {
  long nodes = node->left ? 1 + count_and_drop(node->left) + count_and_drop(node->right) : 1;
  if (MUST_FREE) GC_FREE(node);
  return nodes;
}

static long tree_size(long depth) { return (2L << depth) - 1; }

int main(int argc, char **argv) {
  GC_INIT();
  long deepest = size_argument(argc, argv, 17);
  long nodes = count_and_drop(bottom_up(deepest + 2));
  NodeRef lasting = top_down(deepest);
  long length = tree_size(deepest + 2);
  REF(double) array = NEW_DATA(double, length);
  for (long i = 0; i < length; i++) array[i] = (double)i / 2;
  for (long depth = 4; depth <= deepest; depth += 2)
    for (long i = 0; i < 2 * length / tree_size(depth); i++) {
      CHECK(count_and_drop(top_down(depth)) == tree_size(depth));
      CHECK(count_and_drop(bottom_up(depth)) == tree_size(depth));
      nodes += 2 * tree_size(depth);
    }
  CHECK(count_and_drop(lasting) == tree_size(deepest));
  for (long i = 0; i < length; i++) CHECK(array[i] == (double)i / 2);
  if (MUST_FREE) GC_FREE(array);
  printf("%ld nodes\n", nodes);
  return 0;
}
