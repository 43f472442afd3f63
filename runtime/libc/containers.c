/* insque, remque, and the parts of std::list, std::map and std::set that libstdc++ compiles into
 * itself, with barriers. Otherwise every node would be exposed. The layouts of the nodes are part
 * of libstdc++'s ABI: see <bits/stl_list.h> and <bits/stl_tree.h>. */
#include "barriers/copy.h"
#include "heap/cards.h"

/* Under the default barrier it is what the pass would emit: the card, then the store. */
INLINE void set_link(void *slot, void *value) {
  if (LIKELY(tri_config.short_copy)) {
    STORE(card_of((uintptr_t)slot), TRI_CARD_DIRTY, RELAXED);
    __asm__ volatile("" : "+r"(slot) : : "memory");
    *(void **)slot = value;
    HOLD(slot);
  } else {
    tri_store((void **)slot, value);
  }
}
#define SET(field, value) set_link((void *)&(field), value)

/* ---- Lists */

struct link {
  struct link *next, *previous;
};

/* Either may be null, at the end of a list that is no ring. */
static void join(struct link *first, struct link *second) {
  if (first) SET(first->next, second);
  if (second) SET(second->previous, first);
}

WRAPPER void tri_wrap_insque(struct link *node, struct link *after) {
  join(node, after ? after->next : NULL);
  join(after, node);
}

WRAPPER void tri_wrap_remque(struct link *node) { join(node->previous, node->next); }

// NOLINTBEGIN(bugprone-reserved-identifier)
WRAPPER void tri_wrap__ZNSt8__detail15_List_node_base7_M_hookEPS0_(struct link *node,
                                                                   struct link *before) {
  join(before->previous, node);
  join(node, before);
}

WRAPPER void tri_wrap__ZNSt8__detail15_List_node_base9_M_unhookEv(struct link *node) {
  join(node->previous, node->next);
}

WRAPPER void tri_wrap__ZNSt8__detail15_List_node_base10_M_reverseEv(struct link *head) {
  struct link *node = head;
  do {
    struct link *next = node->next;
    SET(node->next, node->previous);
    SET(node->previous, next);
    node = next;
  } while (node != head);
}

/* Moves [first, end) to just before `before`. */
WRAPPER void tri_wrap__ZNSt8__detail15_List_node_base11_M_transferEPS0_S1_(struct link *before,
                                                                           struct link *first,
                                                                           struct link *end) {
  if (before == end) return;
  struct link *last = end->previous;
  join(first->previous, end);
  join(before->previous, first);
  join(last, before);
}

/* Makes `head` the head of the ring whose head `old` was, and whose ends are in `ends`. */
static void adopt_ring(struct link *head, struct link ends, const struct link *old) {
  join(head, ends.next == old ? head : ends.next);
  join(ends.next == old ? head : ends.previous, head);
}

WRAPPER void tri_wrap__ZNSt8__detail15_List_node_base4swapERS0_S1_(struct link *a, struct link *b) {
  struct link ends_of_a = *a, ends_of_b = *b;
  adopt_ring(a, ends_of_b, b);
  adopt_ring(b, ends_of_a, a);
}

/* ---- Red-black trees. The header's parent is the root, and its children are the outermost nodes.
 */

enum colour { RED, BLACK };
enum side { LEFT, RIGHT };
struct node {
  enum colour colour;
  struct node *parent, *child[2];
};

static bool is_red(const struct node *node) { return node && node->colour == RED; }
static enum side side_of(const struct node *node) { return node->parent->child[RIGHT] == node; }

/* Hangs `heir`, which may be null, where `node` hangs. */
static void replace(struct node *header, struct node *node, struct node *heir) {
  if (node->parent == header)
    SET(header->parent, heir);
  else
    SET(node->parent->child[side_of(node)], heir);
  if (heir) SET(heir->parent, node->parent);
}

static void hang(struct node *parent, enum side side, struct node *child) {
  SET(parent->child[side], child);
  if (child) SET(child->parent, parent);
}

/* Turns `node` down to `side`, under its other child. */
static void rotate(struct node *header, struct node *node, enum side side) {
  struct node *rising = node->child[!side];
  replace(header, node, rising);
  hang(node, !side, rising->child[side]);
  hang(rising, side, node);
}

static struct node *outermost(struct node *node, enum side side) {
  while (node->child[side]) node = node->child[side];
  return node;
}

static void mend_two_reds(struct node *header, struct node *node) {
  while (node->parent != header && is_red(node->parent)) {
    struct node *parent = node->parent, *grandparent = parent->parent;
    enum side side = side_of(parent);
    grandparent->colour = RED;
    if (is_red(grandparent->child[!side])) {
      parent->colour = grandparent->child[!side]->colour = BLACK;
      node = grandparent;
      continue;
    }
    if (side_of(node) != side) rotate(header, parent, side);
    grandparent->child[side]->colour = BLACK;
    rotate(header, grandparent, !side);
    break;
  }
  header->parent->colour = BLACK;
}

WRAPPER void tri_wrap__ZSt29_Rb_tree_insert_and_rebalancebPSt18_Rb_tree_node_baseS0_RS_(
    bool on_left, struct node *node, struct node *parent, struct node *header) {
  enum side side = on_left ? LEFT : RIGHT;
  node->colour = RED;
  SET(node->child[LEFT], NULL);
  SET(node->child[RIGHT], NULL);
  hang(parent, side, node);
  if (parent == header) {
    SET(header->parent, node);
    SET(header->child[RIGHT], node);
  } else if (parent == header->child[side]) {
    SET(header->child[side], node);
  }
  mend_two_reds(header, node);
}

/* The paths through `node`, which may be null and hangs from `parent`, lack one black node. */
static void mend_missing_black(struct node *header, struct node *node, struct node *parent) {
  while (parent != header && !is_red(node)) {
    enum side side = parent->child[LEFT] == node ? LEFT : RIGHT;
    if (is_red(parent->child[!side])) {
      parent->child[!side]->colour = BLACK;
      parent->colour = RED;
      rotate(header, parent, side);
    }
    struct node *sibling = parent->child[!side];
    if (!is_red(sibling->child[LEFT]) && !is_red(sibling->child[RIGHT])) {
      sibling->colour = RED;
      node = parent;
      parent = node->parent;
      continue;
    }
    if (!is_red(sibling->child[!side])) rotate(header, sibling, !side);
    sibling = parent->child[!side];
    sibling->colour = parent->colour;
    parent->colour = sibling->child[!side]->colour = BLACK;
    rotate(header, parent, side);
    return;
  }
  if (node) node->colour = BLACK;
}

EXPORT struct node *
tri_wrap__ZSt28_Rb_tree_rebalance_for_erasePSt18_Rb_tree_node_baseRS_(struct node *node,
                                                                      struct node *header) {
  for (enum side side = LEFT; side <= RIGHT; side++)
    if (header->child[side] == node)
      SET(header->child[side],
          node->child[!side] ? outermost(node->child[!side], side) : node->parent);
  /* A node with two children swaps places with its successor, which has at most one. */
  struct node *leaving =
      node->child[LEFT] && node->child[RIGHT] ? outermost(node->child[RIGHT], LEFT) : node;
  struct node *orphan = leaving->child[!leaving->child[LEFT]], *parent = leaving->parent;
  bool was_black = leaving->colour == BLACK;
  replace(header, leaving, orphan);
  if (leaving != node) {
    replace(header, node, leaving);
    hang(leaving, LEFT, node->child[LEFT]);
    hang(leaving, RIGHT, node->child[RIGHT]);
    leaving->colour = node->colour;
    if (parent == node) parent = leaving;
  }
  if (was_black) mend_missing_black(header, orphan, parent);
  return node;
}
// NOLINTEND(bugprone-reserved-identifier)
