// References survive libc's comparisons and sorts, and a memcpy in halves.
// RUN: for flag in barrier=card barrier=rc moving=on; do \
// RUN:   %tricc -O2 --tri-refs=typed --tri-$flag %s -o %t && \
// RUN:   env TRICOLOR_OPTIONS=verify=1,move=all %run %t || exit 1; done
#include "Inputs/support.h"

#include <setjmp.h>
#include <string.h>

enum { LENGTH = 100, MANY = 200000 };

typedef struct {
  tri_fat(Node, sizeof(Node)) pair;
} Cursor;

static tri_ref(Node) volatile first;
static tri_ref(Node) volatile second;
static tri_ref(Node) volatile nodes;
static tri_ref(Cursor) volatile cursors;
static jmp_buf escape;

NOINLINE static void make_twins(void) {
  first = new_node(new_node(NULL, 42), 1);
  second = new_node(first->next, 1);
}

NOINLINE static long heal_first(void) { return first->next->key; }

static void compare_twins(void) {
  make_twins();
  churn(5000);
  scrub();
  tri_collect();
  REQUIRE(heal_first() == 42);
  REQUIRE(memcmp((Node *)first, (Node *)second, sizeof(Node)) == 0);
  second->key++;
  REQUIRE(memcmp((Node *)first, (Node *)second, sizeof(Node)) < 0);
}

NOINLINE static void copy_halves(char *to, const char *from, size_t size) {
#pragma clang loop vectorize(disable) unroll(disable)
  for (size_t i = 0; i < size; i += sizeof(uint32_t)) memcpy(to + i, from + i, sizeof(uint32_t));
}

NOINLINE static void overwrite_last(void) {
  Node node = {new_node(NULL, 43), 1};
  copy_halves((char *)&nodes[LENGTH - 1], (char *)&node, sizeof node);
  churn(100);
}

static void copy_into_old(void) {
  nodes = tri_new_array(Node, LENGTH);
  COLLECT();
  overwrite_last();
  scrub();
  churn(MANY);
  REQUIRE(nodes[LENGTH - 1].next->key == 43);
}

static int give_up(const void *a, const void *b) {
  (void)a, (void)b;
  longjmp(escape, 1);
}

NOINLINE static void fill_nodes(void) {
  for (long i = 0; i < LENGTH; i++) nodes[i].next = new_node(NULL, i);
}

static void leave_a_sort(void) {
  fill_nodes();
  if (!setjmp(escape)) qsort((Node *)nodes, LENGTH, sizeof(Node), give_up);
  scrub();
  churn(MANY);
  for (long i = 0; i < LENGTH; i++) REQUIRE(nodes[i].next->key == i);
}

NOINLINE static void fill_cursors(void) {
  cursors = tri_new_array(Cursor, 2);
  for (int i = 0; i < 2; i++) {
    tri_ref(Node) volatile node = new_node(NULL, 44);
    cursors[i].pair.base = first;
    cursors[i].pair.index = ((intptr_t)node - (intptr_t)first) / (intptr_t)sizeof(Node);
  }
  churn(100);
}

/* While libc merges, a pair may lie only in its buffer, where another thread's pause cannot look.
 * Taking the pairs out of the array brings that about in one thread. */
static int collect_without_pairs(const void *a, const void *b) {
  (void)a, (void)b;
  intptr_t indices[] = {cursors[0].pair.index, cursors[1].pair.index};
  cursors[0].pair.index = cursors[1].pair.index = 0;
  COLLECT();
  for (int i = 0; i < 2; i++) cursors[i].pair.index = indices[i];
  return 0;
}

static void sort_fat_pointers(void) {
  fill_cursors();
  scrub();
  qsort((Cursor *)cursors, 2, sizeof(Cursor), collect_without_pairs);
  for (int i = 0; i < 2; i++) REQUIRE(tri_fat_target(cursors[i].pair)->key == 44);
}

int main(void) {
  compare_twins();
  copy_into_old();
  leave_a_sort();
  sort_fat_pointers();
}
