// RUN: %tricc --tri-refs=typed --tri-inline-allocation=off -S -emit-llvm %s -o - \
// RUN:   | FileCheck %s --implicit-check-not=witness
// RUN: %tricc --tri-inline-allocation=off -O1 -S -emit-llvm %s -o - \
// RUN:   | FileCheck %s --check-prefix=PLAIN --implicit-check-not=witness
// RUN: %tricc --tri-refs=typed -fexceptions -g -O2 -c %s -o %t.o
// The fields are: id, head size, element size, head words, element words, words.
#include <tricolor.h>

typedef struct Node { tri_ref(struct Node) next; long key; } Node;
typedef struct { tri_ref(char) name; double weight; } Alike;
// CHECK: [[NODE:@tricolor.layout.[0-9a-f]+]] = internal global {{.*}} { i64 0, i64 0, i64 16, i32 0, i32 2, [2 x i32] [i32 1, i32 0] }

typedef struct { char tag; Node nodes[2]; void *plain; _Atomic(tri_ref(Node)) atomic; unsigned bits : 3; } Nested;
// CHECK-NEXT: i64 0, i64 64, i32 0, i32 8, [8 x i32] [i32 0, i32 1, i32 0, i32 1, i32 0, i32 0, i32 1, i32 0] }

typedef struct { union { int small; float real; }; union { double reals[2]; tri_ref(Node) node; }; } Unions;
// CHECK-NEXT: i64 0, i64 24, i32 0, i32 3, [3 x i32] [i32 0, i32 2, i32 2] }

typedef struct { int length; Node items[]; } Flexible;
// CHECK-NEXT: i64 8, i64 16, i32 0, i32 2, [2 x i32] [i32 1, i32 0] }

typedef struct { tri_ref(Node) owner; char kind; char text[]; } Text;
// CHECK-NEXT: i64 9, i64 1, i32 1, i32 0, [1 x i32] [i32 1] }

typedef struct { _Alignas(16) long length; tri_ref(Node) items[]; } Padded;
// CHECK-NEXT: i64 8, i64 8, i32 0, i32 1, [1 x i32] [i32 1] }

typedef struct { long key; tri_fat(Node, 24) fat; } Fat;
// CHECK-NEXT: i64 0, i64 24, i32 0, i32 3, [3 x i32] [i32 0, i32 27, i32 0] }

// CHECK-NEXT: i64 0, i64 8, i32 0, i32 0, [0 x i32] zeroinitializer }

void keep(tri_ref(void) object);

// CHECK-LABEL: @allocate(
// CHECK: @tri_rt_new_one(ptr [[NODE]])
// CHECK: @tri_rt_new(ptr [[NODE]], i64 %
// PLAIN-LABEL: @allocate(
// PLAIN: @tri_inner_tri_alloc(i64 16)
// PLAIN: icmp ugt i64 %{{.*}}, 1152921504606846975
// PLAIN: [[SIZE:%[0-9]+]] = select i1 %{{.*}}, i64 -1, i64
// PLAIN: @tri_inner_tri_alloc(i64 [[SIZE]])
// PLAIN: @tri_inner_tri_alloc(i64 64)
// PLAIN: @tri_inner_tri_alloc(i64 24)
// PLAIN: @tri_inner_tri_alloc(i64 56)
void allocate(size_t n) {
  keep(tri_new(Node));
  keep(tri_new_array(Alike, n));
  keep(tri_new(Nested));
  keep(tri_new(Unions));
  keep(tri_new_array(Flexible, 3));
  keep(tri_new_array(Text, n));
  keep(tri_new_array(Padded, n));
  keep(tri_new(Fat));
  keep(tri_new(double));
}

void release(int *resource);
void with_cleanup(void) {
  __attribute__((cleanup(release))) int resource;
  keep(tri_new(Node));
}
