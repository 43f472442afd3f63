// Objects move, and their hashes, weak references, table entries and finalizers follow them. What
// is pinned, in a union or in untyped memory stays where it is.
// RUN: %tricc -O2 --tri-refs=typed --tri-moving=on %s -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1,move=all %run %t
// RUN: env TRICOLOR_OPTIONS=verify=1,move=all,mode=incremental %run %t
// RUN: env TRICOLOR_OPTIONS=verify=1,move=all,mode=stop %run %t
#include "Inputs/support.h"
#include <string.h>

enum { COUNT = 20000, EVERY = 100, WATCHED = COUNT / EVERY };

typedef union {
  long integer;
  tri_ref(Node) node;
} Either;

static tri_ref(tri_ref(Node)) nodes;
static tri_ref(tri_table) table;
static tri_ref(tri_weak) weak[WATCHED];
static uintptr_t hidden[WATCHED];
static size_t hashes[WATCHED];
static long finalized;

static void finalize(tri_ref(void) object, tri_ref(void) data) {
  REQUIRE(((tri_ref(Node))object)->key == -((tri_ref(Node))data)->key);
  finalized++;
}

NOINLINE static void build(void) {
  nodes = tri_new_array(tri_ref(Node), COUNT);
  table = tri_table_new();
  for (long i = 0; i < COUNT; i++) nodes[i] = new_node(NULL, i);
  for (long i = 0; i < WATCHED; i++) {
    tri_ref(Node) node = nodes[i * EVERY];
    hidden[i] = hide(node);
    hashes[i] = tri_hash(node);
    weak[i] = tri_weak_new(node);
    REQUIRE(tri_table_set(table, node, new_node(NULL, i)) == 0);
    REQUIRE(tri_finalize(node, finalize, new_node(NULL, -node->key)) == 0);
  }
}

NOINLINE static long count_moved(void) {
  long moved = 0;
  for (long i = 0; i < WATCHED; i++) {
    tri_ref(Node) node = nodes[i * EVERY];
    moved += hide(node) != hidden[i];
    REQUIRE(node->key == i * EVERY);
    REQUIRE(tri_hash(node) == hashes[i]);
    REQUIRE(tri_weak_get(weak[i]) == node);
    REQUIRE(((tri_ref(Node))tri_table_get(table, node))->key == i);
  }
  return moved;
}

NOINLINE static void drop_nodes(void) {
  for (long i = 0; i < COUNT; i++) nodes[i] = NULL;
}

static void test_following(void) {
  build();
  scrub();
  tri_collect();
  tri_collect();
  REQUIRE(count_moved() > WATCHED / 2);
  COLLECT();
  count_moved();
  REQUIRE(finalized == 0);
  drop_nodes();
  COLLECT();
  REQUIRE(finalized >= WATCHED - 2 && finalized <= WATCHED);
}

/* Each kind of pin gets blocks of its own, so that one cannot stand in for another. */
NOINLINE static tri_ref(Node) lonely_node(long index) {
  churn(5000);
  nodes[index] = new_node(NULL, index);
  hidden[index] = hide(nodes[index]);
  churn(5000);
  return nodes[index];
}

static tri_ref(Either) either;
static tri_ref(tri_ref(Node)) untyped;
static uintptr_t lent;

NOINLINE static void pin_three_ways(void) {
  lent = ~(uintptr_t)tri_pin(lonely_node(0));
  REQUIRE(tri_pin(nodes[0]));
  either = tri_new(Either);
  either->node = lonely_node(1);
  untyped = tri_alloc(sizeof *untyped);
  *untyped = lonely_node(2);
}

NOINLINE static bool has_moved(long index) { return hide(nodes[index]) != hidden[index]; }
NOINLINE static void unpin(void) { tri_unpin((void *)~lent); }
NOINLINE static void let_libc_write(void) {
  REQUIRE(snprintf((char *)~lent + offsetof(Node, key), sizeof(long), "%d", 42) == 2);
  REQUIRE(memcmp((const char *)(uintptr_t)&nodes[0]->key, "42", 3) == 0);
}

static void test_pins(void) {
  pin_three_ways();
  unpin(); /* pins nest */
  COLLECT();
  for (long i = 0; i < 3; i++) REQUIRE(!has_moved(i));
  let_libc_write();
  unpin();
  COLLECT();
  REQUIRE(has_moved(0));
}

int main(void) {
  test_following();
  test_pins();
}
