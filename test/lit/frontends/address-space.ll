; References live in the address space that the user names, here a non-integral one.
;
; RUN: %opt -passes='tricolor<address-space=10;inline-allocation=off>' -S %s | FileCheck %s
; RUN: %opt -passes='tricolor<address-space=10;moving=on>' -S %s | FileCheck %s --check-prefix=READ
; RUN: for options in barrier={card,hybrid,steele,rc} moving=on roots=precise check=on; do \
; RUN:   %opt -passes="tricolor<address-space=10;$options>,default<O2>" %s | %llc -o %t.s || exit 1; \
; RUN: done
;
; Were the option forgotten, every field would be taken for data.
; RUN: not %opt -passes=tricolor -disable-output %s 2>&1 | FileCheck %s --check-prefix=FORGOTTEN
; FORGOTTEN: must return a pointer in address space 1; name the space of your references
target datalayout = "e-m:e-i64:64-n8:16:32:64-S128-ni:10"
target triple = "x86_64-pc-linux-gnu"

; The layout has a reference for address space 10, and data for address space 1.
; CHECK: [3 x i32] [i32 0, i32 1, i32 0]
@witness = external global { i64, ptr addrspace(10), ptr addrspace(1) }
declare ptr addrspace(10) @tri_new_from_witness(ptr, i64)

; CHECK-LABEL: define {{.*}} @make(
; CHECK:       call {{.*}}ptr addrspace(10) @tri_rt_new
; CHECK-NOT:   1879048192
; CHECK:       ret
define ptr addrspace(10) @make(ptr addrspace(10) %value) {
  %new = call ptr addrspace(10) @tri_new_from_witness(ptr @witness, i64 1)
  %field = getelementptr inbounds i8, ptr addrspace(10) %new, i64 8
  store ptr addrspace(10) %value, ptr addrspace(10) %field
  ret ptr addrspace(10) %new
}

; CHECK-LABEL: define {{.*}} @reference(
; CHECK:       1879048192
; READ-LABEL:  define {{.*}} @reference(
; READ:        heal
define void @reference(ptr addrspace(10) %to, ptr addrspace(10) %from) {
  %value = load ptr addrspace(10), ptr addrspace(10) %from
  store ptr addrspace(10) %value, ptr addrspace(10) %to
  ret void
}
