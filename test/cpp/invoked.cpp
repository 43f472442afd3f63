// Where a destructor is in scope, an allocation is an invoke. It is still removed, or inline.
// RUN: %prefix/bin/tricolor-c++ -O2 -Rpass=tricolor %s -o %t 2>&1 | FileCheck %s
// RUN: env TRICOLOR_OPTIONS=verify=1 %t
// RUN: %prefix/bin/tricolor-c++ -O2 -S -emit-llvm %s -o - | FileCheck %s --check-prefix=IR
#include <cassert>
#include <gc.h>

struct Node {
  Node *next;
  long value;
};

static volatile long destroyed;
struct Scope {
  ~Scope() { destroyed = destroyed + 1; }
};

[[gnu::noinline]] long carried(long trips) {
  Scope scope;
  Node *sum = static_cast<Node *>(GC_MALLOC(sizeof(Node))); // CHECK-DAG: [[@LINE]]:{{.*}} removed
  for (long i = 0; i < trips; i++) {
    Node *more =
        static_cast<Node *>(GC_MALLOC(sizeof(Node))); // CHECK-DAG: [[@LINE]]:{{.*}} removed
    more->value += sum->value + i;
    sum = more;
  }
  return sum->value;
}

// IR-LABEL: define {{.*}}listed
// IR: tri_rt_runs
// IR: invoke {{.*}}GC_malloc
[[gnu::noinline]] Node *listed(Node *list, long count) {
  Scope scope;
  while (count--) {
    Node *head = static_cast<Node *>(GC_MALLOC(sizeof(Node)));
    *head = {list, count};
    list = head;
  }
  return list;
}

int main() {
  GC_INIT();
  volatile long count = 100000;
  assert(carried(count) == count * (count - 1) / 2);
  long length = 0;
  for (Node *node = listed(nullptr, count); node; node = node->next, length++)
    assert(node->value == length);
  assert(length == count);

  // The slow path still unwinds.
  GC_set_oom_fn([](size_t) -> void * { throw 0L; });
  GC_set_max_heap_size(GC_get_heap_size() + (8 << 20));
  try {
    listed(nullptr, 1L << 40);
  } catch (long) {
    return destroyed != 3;
  }
  return 1;
}
