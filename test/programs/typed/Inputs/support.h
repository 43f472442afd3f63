/* What the typed tests share. A stale word on the stack keeps or pins an object, so the tests build
 * their objects in functions that have returned, and scrub the stack before they collect. */
#ifndef SUPPORT_H
#define SUPPORT_H

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <tricolor.h>

#define NOINLINE __attribute__((noinline))
#define REQUIRE(condition)                                                                         \
  ((condition)                                                                                     \
       ? (void)0                                                                                   \
       : (fprintf(stderr, "%s:%d: failed: %s\n", __FILE__, __LINE__, #condition), abort()))

typedef struct Node {
  tri_ref(struct Node) next;
  long key;
} Node;

__attribute__((unused)) static tri_ref(Node) new_node(tri_ref(Node) next, long key) {
  tri_ref(Node) node = tri_new(Node);
  REQUIRE(node);
  node->next = next;
  node->key = key;
  return node;
}

/* An address that no scan recognises. */
static inline uintptr_t hide(tri_ref(const void) object) { return ~(uintptr_t)object; }

NOINLINE __attribute__((unused)) static void scrub(void) {
  volatile uintptr_t words[2048];
  for (size_t i = 0; i < sizeof words / sizeof *words; i++) words[i] = 0;
}

/* Allocates enough to run minor cycles, and to reuse the cells of whatever was lost. */
NOINLINE __attribute__((unused)) static void churn(long nodes) {
  for (long i = 0; i < nodes; i++) new_node(NULL, -1);
}

/* Three cycles: a held object outlives one more, and a move needs one to finish. */
#define COLLECT()                                                                                  \
  do {                                                                                             \
    for (int cycle = 0; cycle < 3; cycle++) {                                                      \
      scrub();                                                                                     \
      tri_collect();                                                                               \
    }                                                                                              \
  } while (0)

#endif
