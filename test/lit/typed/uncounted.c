// Under rc, a write that could store a reference without counting it is refused.
// RUN: not %tricc --tri-refs=typed --tri-barrier=rc -O2 -g -w -c %s -o %t.o 2>&1 \
// RUN:   | FileCheck %s --implicit-check-not=error:
// RUN: %tricc --tri-refs=typed -O2 -w -c %s -o %t.o
#include <tricolor.h>

typedef struct Node { tri_ref(struct Node) next; long version, size; } Node;

void publish(_Atomic Node *to, Node *value) {
  // CHECK: uncounted.c:[[@LINE+1]]:{{.*}}error: {{.*}}barrier=rc cannot count
  *to = *value;
}

void link_by_hand(Node *node) {
  Node local;
  __asm__ volatile("" : "=m"(local.next));
  __asm__ volatile("" : "+m"(node->version));
  // CHECK: uncounted.c:[[@LINE+1]]:{{.*}}error: {{.*}}barrier=rc cannot count
  __asm__ volatile("" : "=m"(node->next));
}
