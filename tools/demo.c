/* Plain C on the collector: a table of trees, whose entries are replaced over and over. */
#include <stdio.h>
#include <tricolor.h>

#define NOINLINE __attribute__((noinline))

struct tree {
  struct tree *left, *right;
  long key;
};

static struct tree *grow(int depth, long key) {
  struct tree *tree = tri_alloc(sizeof *tree);
  tree->key = key;
  if (depth == 0) return tree;
  tree->left = grow(depth - 1, key);
  tree->right = grow(depth - 1, key);
  return tree;
}

NOINLINE void graft(struct tree *old, struct tree *left, struct tree *right) {
  old->left = left;
  old->right = right;
}

NOINLINE void prune(struct tree *old) { old->left = NULL; }

enum { TREES = 4096, ROUNDS = 200000 };
struct tree *table[TREES];

int main(void) {
  for (int i = 0; i < TREES; i++) table[i] = grow(0, i);
  for (long round = 0; round < ROUNDS; round++) {
    graft(table[round % TREES], grow(5, round), grow(5, round));
    prune(table[round * 7 % TREES]);
  }
  printf("Allocated %lu MiB and never called free.\n", tri_stat("bytes_allocated") >> 20);
}
