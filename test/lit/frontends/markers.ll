; What a front end can say in IR: allocators, and writes that it reports by itself.
;
; RUN: %opt -passes=tricolor -S %s | FileCheck %s
; RUN: %opt -passes='default<O2>,tricolor' -S %s | FileCheck %s
target triple = "x86_64-pc-linux-gnu"

declare ptr addrspace(1) @make(i64) "tricolor-allocator" allocsize(0)
declare ptr addrspace(1) @find(i64) allocsize(0)

; CHECK-LABEL: define {{.*}} @marked_allocator(
; CHECK-NOT:   1879048192
; CHECK:       ret
define ptr addrspace(1) @marked_allocator(ptr addrspace(1) %value) {
  %new = call ptr addrspace(1) @make(i64 16)
  store ptr addrspace(1) %value, ptr addrspace(1) %new
  ret ptr addrspace(1) %new
}

; CHECK-LABEL: define {{.*}} @unmarked_function(
; CHECK:       1879048192
define ptr addrspace(1) @unmarked_function(ptr addrspace(1) %value) {
  %old = call ptr addrspace(1) @find(i64 16)
  store ptr addrspace(1) %value, ptr addrspace(1) %old
  ret ptr addrspace(1) %old
}

; CHECK-LABEL: define {{.*}} @function_opts_out(
; CHECK-NEXT:  store ptr addrspace(1) %value, ptr addrspace(1) %slot
; CHECK-NEXT:  ret
define void @function_opts_out(ptr addrspace(1) %slot, ptr addrspace(1) %value) noinline "tricolor-no-barriers" {
  store ptr addrspace(1) %value, ptr addrspace(1) %slot
  ret void
}

; CHECK-LABEL: define {{.*}} @store_opts_out(
; CHECK-NOT:   asm {{.*}}%quiet
; CHECK:       asm {{.*}}%loud
; CHECK:       1879048192
; CHECK-NOT:   1879048192
; CHECK:       ret
define void @store_opts_out(ptr addrspace(1) %quiet, ptr addrspace(1) %loud, ptr addrspace(1) %value) {
  store ptr addrspace(1) %value, ptr addrspace(1) %quiet, !tricolor.no_barrier !{}
  store ptr addrspace(1) %value, ptr addrspace(1) %loud
  ret void
}
