// RUN: not %tricc --tri-refs=typed --tri-barrier=yuasa -g -c -DTYPES %s -o %t.o 2>&1 \
// RUN:   | FileCheck %s --check-prefix=TYPES --implicit-check-not=error:
// RUN: not %tricc --tri-refs=typed -O2 -g -c %s -o %t.o 2>&1 | FileCheck %s --implicit-check-not=error:
// RUN: %tricc -c %s -o %t.o
#include <tricolor.h>

typedef struct Node { tri_ref(struct Node) next; void *plain; } Node;
void keep(tri_ref(void) object);

#ifdef TYPES
struct __attribute__((packed)) Packed { char tag; tri_ref(Node) node; };
struct __attribute__((packed)) Odd { tri_ref(Node) node; char tag; };
struct __attribute__((packed)) Hidden { char tag; union { long number; tri_ref(Node) node; }; };
struct __attribute__((packed)) Harmless { char tag; long number; };
struct Aligned { _Alignas(64) long number; };
struct Fat { tri_fat(Node, 8) fat; };

void types(void) {
  // TYPES: diagnostics.c:[[@LINE+1]]:{{.*}}error: {{.*}}struct.Packed: it has a packed reference
  keep(tri_new(struct Packed));
  // TYPES: diagnostics.c:[[@LINE+1]]:{{.*}}error: {{.*}}would not be aligned in an array
  keep(tri_new(struct Odd));
  // TYPES: diagnostics.c:[[@LINE+1]]:{{.*}}error: {{.*}}has a packed union
  keep(tri_new(struct Hidden));
  keep(tri_new(struct Harmless));
  // TYPES: diagnostics.c:[[@LINE+1]]:{{.*}}error: {{.*}}more than the 16-byte alignment
  keep(tri_new(struct Aligned));
  // TYPES: diagnostics.c:[[@LINE+1]]:{{.*}}error: {{.*}}has a fat pointer, whose target a shading
  keep(tri_new(struct Fat));
}
#else
void *GC_malloc(size_t size);
void *global;

void *code(tri_ref(Node) node, void *foreign) {
  // CHECK: diagnostics.c:[[@LINE+1]]:{{.*}}error: {{.*}}stored in the heap as a plain pointer
  node->plain = (void *)node->next;
  void *local = (void *)node->next;
  // CHECK: diagnostics.c:[[@LINE+1]]:{{.*}}error: {{.*}}stored in the heap as a plain pointer
  node->plain = local;
  node->plain = foreign;
  node->plain = tri_pin(node->next);
  global = local;
  // CHECK: diagnostics.c:[[@LINE+1]]:{{.*}}error: {{.*}}GC_malloc returns a plain pointer
  return GC_malloc(8);
}
#endif
