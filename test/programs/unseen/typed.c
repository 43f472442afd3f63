// In typed code an exposed object and its targets stay in place, and none dies by its count.
// RUN: %library -c -o %t.o
// RUN: %probed -O2 --tri-refs=typed --tri-moving=on %s %t.o -o %t
// RUN: env TRICOLOR_OPTIONS=verify=2,mode=incremental,move=all %run %t
// RUN: %probed -O2 --tri-refs=typed --tri-barrier=rc %s %t.o -o %t && %stepped %t
// RUN: %probed -O2 --tri-refs=typed --tri-roots=precise %s %t.o -o %t && %stepped %t
#include "Inputs/library.h"
#include "Inputs/scene.h"

typedef struct Node {
  tri_ref(struct Node) next;
  long id;
} Node;

/* They are reached only through another object, as a root would pin them. */
static tri_ref(Node) volatile head;
static uintptr_t hidden_target;

NOINLINE static tri_ref(Node) new_node(long id) {
  tri_ref(Node) node = tri_new(Node);
  node->id = id;
  return node;
}

NOINLINE static void lend(void) {
  head = new_node(0);
  head->next = new_node(1);
  head->next->next = new_node(2);
  keep((void **)&head->next->next);
}

NOINLINE static void have_it_store(long id) {
  tri_ref(Node) node = new_node(id);
  hidden_target = hide((void *)node);
  store_later((void *)node);
}

NOINLINE static void check(long id) {
  require(head->next->next->id == id && (void *)head->next->next == reveal(hidden_target));
}

/* Counting the library's reference down would free the object under `head`. */
NOINLINE static void take_over(void) {
  tri_ref(Node) target = head->next->next;
  head->next->next = NULL;
  head->next = target;
}

NOINLINE static void check_taken(long id) { require(head->next->id == id); }

static void collect(void) {
  for (int i = 0; i < 3; i++) finish_cycle(), tri_collect(), finish_cycle();
}

int main(void) {
  lend();
  for (long id = 10; id < 13; id++) {
    collect();
    have_it_store(id);
    collect();
    check(id);
  }
  take_over();
  collect();
  check_taken(12);
  return 0;
}
