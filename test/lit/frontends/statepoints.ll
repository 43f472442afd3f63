; rewrite-statepoints-for-gc may follow the pass. No barrier becomes a safepoint, and a barrier
; after a safepoint uses the relocated address.
;
; DEFINE: %{foreign} = collector=foreign;safepoints=calls;new-objects=white;small=64;allocators=make
; DEFINE: %{rewrite} = -S %s | opt -passes=rewrite-statepoints-for-gc -S
; RUN: %opt -passes='tricolor<%{foreign};dirty-function=dirty>' %{rewrite} | tee %t.ll \
; RUN:   | FileCheck %s --check-prefixes=CHECK,CALL
; RUN: %llc %t.ll -o %t.s
; RUN: %opt -passes='tricolor<%{foreign};card-table=cards;card-count=64>' %{rewrite} | tee %t.ll \
; RUN:   | FileCheck %s --check-prefixes=CHECK,CARD
; RUN: %llc %t.ll -o %t.s
; RUN: for options in barrier=card barrier=hybrid moving=on; do \
; RUN:   %opt -passes="tricolor<$options>" %{rewrite} | %llc -o %t.s || exit 1; \
; RUN: done
target triple = "x86_64-pc-linux-gnu"

declare ptr addrspace(1) @make(i64)
declare void @collect()

; CHECK-LABEL: define {{.*}} @fill(
; CHECK:       gc.statepoint{{.*}} @make
; CHECK-NOT:   {{@dirty|@cards|asm}}
; CHECK:       gc.statepoint{{.*}} @collect
; CHECK:       %new.relocated = call {{.*}}gc.relocate
; CHECK:       %second = getelementptr {{.*}} %new.relocated,
; CHECK-NOT:   {{gc.statepoint|%new[^.]}}
; CALL:        call void @dirty(
; CARD:        @cards
; CHECK-NOT:   gc.statepoint
; CHECK:       ret ptr addrspace(1) %new.relocated
define ptr addrspace(1) @fill(ptr addrspace(1) %value) gc "statepoint-example" {
  %new = call ptr addrspace(1) @make(i64 16)
  store ptr addrspace(1) %value, ptr addrspace(1) %new
  call void @collect()
  %second = getelementptr inbounds i8, ptr addrspace(1) %new, i64 8
  store ptr addrspace(1) %value, ptr addrspace(1) %second
  ret ptr addrspace(1) %new
}
