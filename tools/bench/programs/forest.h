/* A live heap of small trees, each of whose nodes holds its tree's number. */
#ifndef FOREST_H
#define FOREST_H

#include "bench.h"

#ifndef DEPTH
#define DEPTH 5
#endif

/* Every allocator here gives a node 32 bytes. */
enum { NODES = (2 << DEPTH) - 1, TREES_PER_MIB = (1 << 20) / (NODES * 32) };

typedef struct Node {
  struct Node *left, *right;
  long value;
} Node;

static inline Node *build(int depth, long value) {
  Node *left = depth > 0 ? build(depth - 1, value) : NULL;
  Node *right = depth > 0 ? build(depth - 1, value) : NULL;
  Node *node = GC_MALLOC(sizeof *node);
  *node = (Node){left, right, value};
  return node;
}

static inline long sum(const Node *node) {
  return node ? node->value + sum(node->left) + sum(node->right) : 0;
}

static inline void release(Node *node) {
  if (!node) return;
  release(node->left);
  release(node->right);
  GC_FREE(node);
}

static inline Node **plant_forest(long count) {
  Node **trees = GC_MALLOC(count * sizeof(Node *));
  for (long i = 0; i < count; i++) trees[i] = build(DEPTH, i);
  return trees;
}

static inline void check_forest(Node **trees, long count) {
  long total = 0;
  for (long i = 0; i < count; i++) total += sum(trees[i]);
  CHECK(total == NODES * (count * (count - 1) / 2));
  printf("values sum to %ld\n", total);
}

#endif
