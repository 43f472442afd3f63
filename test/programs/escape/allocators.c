// Removal serves tri_new and promised allocators; the inline path serves every size.
//
// DEFINE: %{check} = -O2 -Rpass=tricolor -Rpass-missed=tricolor %s -o %t 2>&1 \
// DEFINE:   | grep 'remark: allocation' | sort -t: -k2n | FileCheck %s && %run %t
// RUN: %tricc --tri-removable=named --tri-check=on %{check}
// RUN: %tricc --tri-removable=named --tri-refs=typed --tri-moving=on --tri-check=on %{check}
// RUN: env TRICOLOR_OPTIONS=verify=1,move=all %run %t
// RUN: %tricc --tri-removable=named --tri-refs=typed --tri-moving=on --tri-roots=precise %{check}
// RUN: env TRICOLOR_OPTIONS=verify=1,move=all %run %t
// RUN: %tricc --tri-removable=named --tri-refs=typed --tri-barrier=rc %{check}
// RUN: %tricc --tri-removable=named --tri-barrier=hybrid %{check}
#include <assert.h>
#include <stdlib.h>
#include <tricolor.h>

#define APART __attribute__((noinline))

typedef struct Node {
  tri_ref(struct Node) next;
  long value;
} Node;

APART static long second(tri_ref(Node) node) { return node->next->value; }

APART static tri_ref(Node) make(long value) {
  tri_ref(Node) node = tri_new(Node);
  node->value = value;
  return node;
}

APART static long typed(void) {
  tri_ref(Node) holder = tri_new(Node); // CHECK: :[[@LINE]]:{{.*}} removed (stack-slot)
  holder->next = make(7);
  tri_collect();
  tri_collect();
  return second(holder);
}

static int calls;
TRI_REMOVABLE long *marked(size_t size) { return calls++, calloc(size, 1); }
APART long *named(size_t size) { return calls++, calloc(size, 1); }
TRI_ALLOCATOR APART long *unpromised(size_t size) { return calls++, (long *)tri_alloc(size); }

APART static long own(void) {
  long sum = *marked(8);       // CHECK: :[[@LINE]]:{{.*}} removed (scalar)
  sum += *named(8);            // CHECK: :[[@LINE]]:{{.*}} removed (scalar)
  return sum + *unpromised(8); // CHECK: :[[@LINE]]:{{.*}} kept (allocator)
}

/* Each object is zero, and has its bytes and the one past them to itself. */
APART static void any_size(void) {
  enum { SIZES = 300 };
  char *objects[2 * SIZES];
  for (size_t i = 0; i < 2 * SIZES; i++) {
    objects[i] = (char *)(i % 2 ? tri_alloc_leaf(i / 2) : tri_alloc(i / 2));
    for (size_t j = 0; j < i / 2; j++) assert(i % 2 || !objects[i][j]);
    for (size_t j = 0; j < i; j++)
      assert(objects[j] + j / 2 < objects[i] || objects[i] + i / 2 < objects[j]);
  }
}

int main(void) {
  assert(typed() == 7 && !own() && calls == 1);
  any_size();
}
