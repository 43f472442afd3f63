// A 10-million-node list and a 1 GiB array are marked in bounded extra memory, and so are the
// shapes that overflow a work list: a comb for depth-first marking, a wide tree for breadth-first.
// REQUIRES: native
// RUN: %tricc -O2 %s -o %t
// RUN: for shape in list array comb; do %t $shape bounded || exit 1; done
// RUN: env TRICOLOR_OPTIONS=order=breadth %t tree bounded
//
// The verifier's own memory has no bound.
// RUN: for shape in list array comb; do env TRICOLOR_OPTIONS=verify=1 %t $shape || exit 1; done
// RUN: env TRICOLOR_OPTIONS=verify=1,order=breadth %t tree
#include "Inputs/support.h"

enum { LIST_NODES = 10 * 1000 * 1000, COMB_NODES = 1000 * 1000, TREE_DEPTH = 20 };

typedef struct Node {
  struct Node *left, *middle, *right;
} Node;

static bool is_bounded;

static Node *new_node(Node *left, Node *middle, Node *right) {
  Node *node = tri_alloc(sizeof *node);
  CHECK(node);
  *node = (Node){left, middle, right};
  return node;
}

/* The slack pays for side tables and the nursery. */
static void collect_within(long live_mib) {
  tri_collect();
  make_garbage(100000);
  fprintf(stderr, "%ld MiB live, peak %ld MiB\n", live_mib, status_mib("VmHWM:"));
  CHECK(!is_bounded || status_mib("VmHWM:") <= live_mib + live_mib / 16 + 12);
}

static void list(void) {
  Node *head = NULL;
  for (long i = 0; i < LIST_NODES; i++) head = new_node(NULL, head, NULL);
  collect_within(LIST_NODES * 32L / MIB);
  long length = 0;
  for (; head; head = head->middle) length++;
  CHECK(length == LIST_NODES);
}

/* Most of the array is never written, so it takes no memory unless the collector touches it. */
static void array(void) {
  enum { SLOTS = 128 * MIB, STRIDE = 64 * 1024 - 1 };
  Token **slots = tri_alloc(SLOTS * sizeof *slots);
  CHECK(slots);
  for (long i = SLOTS - 1; i >= 0; i -= STRIDE) slots[i] = new_token(i);
  collect_within(1024);
  for (long i = SLOTS - 1; i >= 0; i -= STRIDE) CHECK(is_token(slots[i], i));
}

/* Whichever end of a node the marker starts from, a tooth waits while it follows the spine. */
static void comb(void) {
  Node *spine = NULL;
  for (long i = 0; i < COMB_NODES; i++)
    spine = new_node(new_node(NULL, NULL, NULL), spine, new_node(NULL, NULL, NULL));
  collect_within(3 * COMB_NODES * 32L / MIB);
  for (; spine; spine = spine->middle) CHECK(!spine->left->left && !spine->right->left);
}

static Node *build(int depth) {
  return depth < 0 ? NULL : new_node(build(depth - 1), NULL, build(depth - 1));
}

static long count(const Node *node) {
  return node ? 1 + count(node->left) + count(node->right) : 0;
}

static void tree(void) {
  Node *root = build(TREE_DEPTH);
  collect_within((2L << TREE_DEPTH) * 32 / MIB);
  CHECK(count(root) == (2L << TREE_DEPTH) - 1);
}

int main(int argc, char **argv) {
  CHECK(argc >= 2);
  is_bounded = argc > 2;
  if (strcmp(argv[1], "list") == 0) list();
  if (strcmp(argv[1], "array") == 0) array();
  if (strcmp(argv[1], "comb") == 0) comb();
  if (strcmp(argv[1], "tree") == 0) tree();
  return tri_stat("cycles_major") == 0;
}
