; Nothing may come between a musttail call and its return: no barrier, hold or frame record.
;
; RUN: for options in barrier=card cleaning=concurrent barrier=hybrid moving=on roots=precise; do \
; RUN:   %opt -passes="tricolor<$options>" -S %s | FileCheck %s || exit 1; \
; RUN: done
; RUN: for options in barrier={card,dijkstra,steele,yuasa,hybrid,rc} cleaning=concurrent moving=on \
; RUN:     roots=precise "check=on;count=on" refs=plain; do \
; RUN:   %opt -passes="tricolor<$options>" %s | %llc -o %t.s || exit 1; \
; RUN: done
target triple = "x86_64-pc-linux-gnu"

declare ptr addrspace(1) @next(ptr addrspace(1), ptr addrspace(1))
declare ptr addrspace(1) @tri_alloc(i64)
declare void @work()

; CHECK-LABEL: define {{.*}} @after_stores(
; CHECK:       {{1879048192|shade}}
; CHECK:       %result = musttail call
; CHECK-NEXT:  ret ptr addrspace(1) %result
define ptr addrspace(1) @after_stores(ptr addrspace(1) %object, ptr addrspace(1) %value) {
  %new = call ptr addrspace(1) @tri_alloc(i64 16)
  store ptr addrspace(1) %value, ptr addrspace(1) %new
  call void @work()
  %old = load ptr addrspace(1), ptr addrspace(1) %object
  store ptr addrspace(1) %new, ptr addrspace(1) %object
  %field = getelementptr inbounds i8, ptr addrspace(1) %old, i64 8
  %result = musttail call ptr addrspace(1) @next(ptr addrspace(1) %field, ptr addrspace(1) %new)
  ret ptr addrspace(1) %result
}

; CHECK-LABEL: define {{.*}} @allocator(
; CHECK:       musttail call ptr addrspace(1) @tri_inner_tri_alloc(i64 32)
; CHECK-NEXT:  ret
define ptr addrspace(1) @allocator(i64 %unused) {
  %new = musttail call ptr addrspace(1) @tri_alloc(i64 32)
  ret ptr addrspace(1) %new
}

; The argument may point outside its object, whose base would otherwise be kept across the call.
; CHECK-LABEL: define {{.*}} @derived_argument(
; CHECK:       musttail call
; CHECK-NEXT:  ret
define ptr addrspace(1) @derived_argument(ptr addrspace(1) %object, ptr addrspace(1) %value) {
  %outside = getelementptr i8, ptr addrspace(1) %object, i64 -4096
  %result = musttail call ptr addrspace(1) @next(ptr addrspace(1) %outside, ptr addrspace(1) %object)
  ret ptr addrspace(1) %result
}
