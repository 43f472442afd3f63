/* Binary trees: many short-lived ones beside one that stays. */
#include "common.h"

enum { DEPTH = 16 };

typedef struct Tree {
  tri_ref(struct Tree) left;
  tri_ref(struct Tree) right;
} Tree;

static tri_ref(Tree) build(int depth) {
  tri_ref(Tree) tree = tri_new(Tree);
  if (depth) {
    tree->left = build(depth - 1);
    tree->right = build(depth - 1);
  }
  return tree;
}

static long count(tri_ref(Tree) tree) {
  return tree->left ? 1 + count(tree->left) + count(tree->right) : 1;
}

int main(int argc, char **argv) {
  tri_ref(Tree) kept = build(DEPTH);
  long sum = 0;
  for (long round = work(argc, argv); round > 0; round--)
    for (int depth = 4; depth <= DEPTH; depth += 4)
      for (long i = 0; i < 1L << (DEPTH - depth); i++) sum += count(build(depth));
  printf("%ld\n", sum + count(kept));
}
