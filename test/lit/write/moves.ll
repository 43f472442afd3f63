; A move of whole, aligned words skips the runtime's test for that. No other move may.
; RUN: %opt -passes='tricolor-lower<refs=plain>,verify' -S %s | FileCheck %s

; CHECK-LABEL: @words(
; CHECK: @tri_rt_move_words(
define void @words(ptr %to, ptr %from, i64 %count) {
  %size = shl i64 %count, 3
  call void @llvm.memmove.p0.p0.i64(ptr align 8 %to, ptr align 8 %from, i64 %size, i1 false)
  ret void
}

; CHECK-LABEL: @beside_an_access(
; CHECK: @tri_rt_move_words(
define ptr @beside_an_access(ptr %to, i64 %count) {
  %first = load ptr, ptr %to, align 8
  %from = getelementptr inbounds i8, ptr %to, i64 8
  %size = shl i64 %count, 3
  call void @llvm.memmove.p0.p0.i64(ptr %to, ptr %from, i64 %size, i1 false)
  ret ptr %first
}

; CHECK-LABEL: @keep_source_off_a_word(
; CHECK: @tri_wrap_memmove(
define ptr @keep_source_off_a_word(ptr %to, i64 %count) {
  %first = load ptr, ptr %to, align 8
  %from = getelementptr inbounds i8, ptr %to, i64 4
  %size = shl i64 %count, 3
  call void @llvm.memmove.p0.p0.i64(ptr %to, ptr %from, i64 %size, i1 false)
  ret ptr %first
}

; CHECK-LABEL: @keep_unaligned_destination(
; CHECK: @tri_wrap_memmove(
define void @keep_unaligned_destination(ptr %to, ptr %from, i64 %count) {
  store ptr null, ptr %to, align 4
  %size = shl i64 %count, 3
  call void @llvm.memmove.p0.p0.i64(ptr %to, ptr align 8 %from, i64 %size, i1 false)
  ret void
}

; CHECK-LABEL: @keep_half_words(
; CHECK: @tri_wrap_memmove(
define void @keep_half_words(ptr %to, ptr %from, i64 %count) {
  %size = shl i64 %count, 2
  call void @llvm.memmove.p0.p0.i64(ptr align 8 %to, ptr align 8 %from, i64 %size, i1 false)
  ret void
}
