/* A splay tree of 8,000 keys, each with a small tree of arrays and strings as its payload. Each of
 * SIZE steps inserts one key and removes another. */
#include "bench.h"

enum { KEYS = 8000, PAYLOAD_DEPTH = 4, NUMBERS = 10, TEXT = 40 };

typedef REF(struct Payload) PayloadRef;
typedef struct Payload {
  PayloadRef left, right;
  REF(uint32_t) numbers;
  REF(char) text;
} Payload;

typedef REF(struct Node) NodeRef;
typedef struct Node {
  NodeRef left, right;
  PayloadRef payload;
  uint32_t key;
} Node;

static PayloadRef new_payload(int depth, uint32_t key) {
  PayloadRef payload = NEW(Payload);
  if (depth > 0) {
    *payload = (Payload){new_payload(depth - 1, key), new_payload(depth - 1, key), NULL, NULL};
    return payload;
  }
  *payload = (Payload){NULL, NULL, NEW_DATA(uint32_t, NUMBERS), NEW_DATA(char, TEXT)};
  for (int i = 0; i < NUMBERS; i++) payload->numbers[i] = key + i;
  memset((char *)payload->text, 'a' + (int)(key % 26), TEXT);
  return payload;
}

static void release(PayloadRef payload) {
  if (payload->left) {
    release(payload->left);
    release(payload->right);
  } else {
    GC_FREE(payload->numbers);
    GC_FREE(payload->text);
  }
  GC_FREE(payload);
}

static void check_payload(NodeRef node) {
  PayloadRef leaf = node->payload;
  for (uint32_t path = node->key; leaf->left; path /= 2) leaf = path % 2 ? leaf->left : leaf->right;
  CHECK(leaf->numbers[1] == node->key + 1 && leaf->text[0] == 'a' + (int)(node->key % 26));
}

/* Brings `key`, or a neighbour of it, to the root. */
static NodeRef splay(NodeRef root, uint32_t key) {
  Node header = {0};
  NodeRef smaller = (NodeRef)&header, larger = smaller;
  while (key != root->key) {
    NodeRef child = key < root->key ? root->left : root->right;
    if (!child) break;
    if (key < root->key) {
      if (key < child->key) {
        root->left = child->right;
        child->right = root;
        root = child;
        if (!root->left) break;
      }
      larger = larger->left = root;
      root = root->left;
    } else {
      if (key > child->key) {
        root->right = child->left;
        child->left = root;
        root = child;
        if (!root->right) break;
      }
      smaller = smaller->right = root;
      root = root->right;
    }
  }
  smaller->right = root->left;
  larger->left = root->right;
  root->left = header.right;
  root->right = header.left;
  return root;
}

static NodeRef insert_random(NodeRef root, uint64_t *seed) {
  uint32_t key;
  do {
    key = random_below(seed, 1U << 30);
    if (root) root = splay(root, key);
  } while (root && root->key == key);
  NodeRef node = NEW(Node);
  *node = (Node){NULL, NULL, new_payload(PAYLOAD_DEPTH, key), key};
  if (!root) return node;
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

static NodeRef remove_root(NodeRef root) {
  NodeRef rest = root->right;
  if (root->left) {
    rest = splay(root->left, root->key);
    rest->right = root->right;
  }
  check_payload(root);
  if (MUST_FREE) {
    release(root->payload);
    GC_FREE(root);
  }
  return rest;
}

int main(int argc, char **argv) {
  GC_INIT();
  long steps = size_argument(argc, argv, 100000);
  uint64_t seed = 1, sum = 0;
  NodeRef root = NULL;
  for (long i = 0; i < steps; i++) {
    root = insert_random(root, &seed);
    if (i < KEYS && i < steps / 2) continue;
    root = splay(root, random_below(&seed, 1U << 30));
    sum += root->key;
    root = remove_root(root);
  }
  printf("removed keys sum to %lu\n", sum);
  return 0;
}
