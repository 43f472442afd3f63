; An object gets a tight cell only under a promise, or if no pointer to its end can exist.
; DEFINE: %{inline} = inline() { %opt -mtriple=x86_64-linux-gnu -S %s -passes="tricolor<refs=plain;$1>"; }; inline
; RUN: %{inline} past-end=on | FileCheck %s -DESCAPING=1
; RUN: %{inline} past-end=off | FileCheck %s -DESCAPING=41

declare ptr @tri_alloc(i64)

; CHECK-LABEL: @returned(
; CHECK: @tri_rt_refill.thunk(i64 [[ESCAPING]])
define ptr @returned() {
  %object = call ptr @tri_alloc(i64 32)
  ret ptr %object
}

; CHECK-LABEL: @last_byte(
; CHECK: @tri_rt_refill.thunk(i64 41)
define i8 @last_byte() {
  %object = call ptr @tri_alloc(i64 32)
  %last = getelementptr i8, ptr %object, i64 31
  %byte = load i8, ptr %last
  ret i8 %byte
}

; CHECK-LABEL: @end(
; CHECK: @tri_rt_refill.thunk(i64 [[ESCAPING]])
define i1 @end(ptr %other) {
  %object = call ptr @tri_alloc(i64 32)
  %end = getelementptr i8, ptr %object, i64 32
  %is_same = icmp eq ptr %end, %other
  ret i1 %is_same
}

; CHECK-LABEL: @stored(
; CHECK: @tri_rt_refill.thunk(i64 [[ESCAPING]])
define void @stored(ptr %slot) {
  %object = call ptr @tri_alloc(i64 32)
  store ptr %object, ptr %slot
  ret void
}
