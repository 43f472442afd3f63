/* A splay tree whose nodes carry payloads. Each step adds a key and removes an old one. */
#include "common.h"

enum { NODES = 8000, PAYLOAD_DEPTH = 3 };

typedef struct Payload {
  tri_ref(struct Payload) left;
  tri_ref(struct Payload) right;
  long key;
} Payload;

typedef struct Node {
  tri_ref(struct Node) left;
  tri_ref(struct Node) right;
  tri_ref(Payload) payload;
  long key;
} Node;

static tri_ref(Payload) new_payload(int depth, long key) {
  tri_ref(Payload) payload = tri_new(Payload);
  payload->key = key;
  if (depth) {
    payload->left = new_payload(depth - 1, key);
    payload->right = new_payload(depth - 1, key);
  }
  return payload;
}

/* Brings `key`, or a neighbour of it, to the root. */
static tri_ref(Node) splay(tri_ref(Node) root, long key) {
  tri_ref(Node) head = tri_new(Node);
  tri_ref(Node) below = head;
  tri_ref(Node) above = head;
  while (key != root->key) {
    tri_ref(Node) child = key < root->key ? root->left : root->right;
    if (!child) break;
    if (key < root->key) {
      if (key < child->key && child->left) {
        root->left = child->right;
        child->right = root;
        root = child;
        child = root->left;
      }
      above = above->left = root;
    } else {
      if (key > child->key && child->right) {
        root->right = child->left;
        child->left = root;
        root = child;
        child = root->right;
      }
      below = below->right = root;
    }
    root = child;
  }
  below->right = root->left;
  above->left = root->right;
  root->left = head->right;
  root->right = head->left;
  return root;
}

static tri_ref(Node) insert(tri_ref(Node) root, long key) {
  tri_ref(Node) node = tri_new(Node);
  node->key = key;
  node->payload = new_payload(PAYLOAD_DEPTH, key);
  if (!root) return node;
  root = splay(root, key);
  if (key < root->key) {
    node->left = root->left;
    node->right = root;
    root->left = NULL;
  } else {
    node->right = root->right;
    node->left = root;
    root->right = NULL;
  }
  return node;
}

static tri_ref(Node) remove_root(tri_ref(Node) root) {
  if (!root->left) return root->right;
  tri_ref(Node) greatest = splay(root->left, INT64_MAX);
  greatest->right = root->right;
  return greatest;
}

int main(int argc, char **argv) {
  tri_ref(Node) root = NULL;
  long sum = 0;
  for (long i = 0; i < NODES; i++) root = insert(root, random_below(1L << 30));
  for (long i = work(argc, argv) * 10000; i > 0; i--) {
    root = splay(insert(root, random_below(1L << 30)), random_below(1L << 30));
    sum += root->payload->left->key;
    root = remove_root(root);
  }
  printf("%ld\n", sum);
}
