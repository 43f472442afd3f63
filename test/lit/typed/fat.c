// What a fat pointer's halves derive from is held until both are written.
// RUN: %tricc -O2 --tri-refs=typed --tri-barrier=none -fno-discard-value-names -S -emit-llvm %s -o - \
// RUN:   | FileCheck %s
#include <tricolor.h>

typedef struct { tri_fat(long, 8) fat; } Holder;

// CHECK-LABEL: @index_first(
// CHECK: store volatile i64
// CHECK: store volatile ptr addrspace(1) %table
// CHECK: asm sideeffect "", "X"(ptr addrspace(1) %target)
void index_first(tri_ref(Holder) holder, tri_ref(long) table, tri_ref(long) target) {
  holder->fat.index = target - table;
  holder->fat.base = table;
}

// CHECK-LABEL: @by_fields(
// CHECK: store volatile i64
// CHECK: asm sideeffect "", "X"(ptr addrspace(1) %from)
void by_fields(tri_ref(Holder) to, tri_ref(Holder) from) {
  to->fat.base = from->fat.base;
  to->fat.index = from->fat.index;
}

// CHECK-LABEL: @whole(
// CHECK: @llvm.memcpy
// CHECK-NEXT: asm sideeffect "", "X"(ptr addrspace(1) %from)
void whole(tri_ref(Holder) to, tri_ref(Holder) from) { to->fat = from->fat; }
