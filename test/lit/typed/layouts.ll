; A front end gives a layout as the type of a global.
; RUN: %opt -S -passes='tricolor<address-space=3>' %s | FileCheck %s --implicit-check-not=@witness
; RUN: sed 's/ptr @witness, i64/ptr null, i64/' %s | not %opt -passes=tricolor -disable-output 2>&1 \
; RUN:   | FileCheck %s --check-prefix=ERROR
; ERROR: must be called directly, not invoked, with a global variable of the type to allocate

%union.value = type { i64 }
; CHECK: { i64 0, i64 24, i64 8, i32 3, i32 1, [4 x i32] [i32 0, i32 1, i32 2, i32 1] }
@witness = external global { ptr addrspace(1), ptr addrspace(3), %union.value, [0 x ptr addrspace(3)] }
declare ptr addrspace(3) @tri_new_from_witness(ptr, i64)

; CHECK: call ptr addrspace(3) @tri_rt_new(ptr @tricolor.layout.{{.*}}, i64 %n)
define ptr addrspace(3) @closure(i64 %n) {
  %object = call ptr addrspace(3) @tri_new_from_witness(ptr @witness, i64 %n)
  ret ptr addrspace(3) %object
}
