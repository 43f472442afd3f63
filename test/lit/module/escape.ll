; The slots that stand for another collector's objects, and what a slot must not be used for.
; RUN: %opt -S -passes='tricolor-escape<collector=foreign;barrier=none;removable=make>' %s \
; RUN:   | FileCheck %s
; RUN: %opt -S -passes='tricolor-escape<collector=foreign;barrier=none;allocators=make>' %s \
; RUN:   | not grep 'alloca '
target datalayout = "e-i64:64-n8:16:32:64-S128"

declare ptr @make(i64)
declare ptr @GC_malloc(i64)
declare void @unknown()

define internal i64 @peek(ptr %object) noinline {
  %value = load i64, ptr %object
  ret i64 %value
}

; CHECK-LABEL: @lent(
; CHECK-NEXT: alloca [4 x i64], align 16
; CHECK-NEXT: llvm.memset{{.*}} i8 0, i64 32
; CHECK-NEXT: = call i64 @peek
define i64 @lent() {
  %object = call ptr @make(i64 16)
  %value = tail call i64 @peek(ptr %object)
  ret i64 %value
}

; CHECK-LABEL: @keep_unpromised(
; CHECK-NEXT: @GC_malloc
define i64 @keep_unpromised() {
  %object = call ptr @GC_malloc(i64 16)
  %value = call i64 @peek(ptr %object)
  ret i64 %value
}

; Unknown code may call it again, so the tail call has to stay a jump.
; CHECK-LABEL: @keep_jump(
; CHECK: @make
; CHECK-NEXT: tail call
define i64 @keep_jump() {
  call void @unknown()
  %object = call ptr @make(i64 16)
  %value = tail call i64 @peek(ptr %object)
  ret i64 %value
}

; A recursive frame has room for 64 bytes, and no more.
; CHECK-LABEL: @recursive(
; CHECK-NEXT: alloca [8 x i64]
; CHECK-NOT: alloca
; CHECK: @make(i64 8)
define void @recursive() {
  %fits = call ptr @make(i64 63)
  %more = call ptr @make(i64 8)
  call i64 @peek(ptr %fits)
  call i64 @peek(ptr %more)
  call void @recursive()
  ret void
}

; CHECK-LABEL: @keep_outside(
; CHECK-NEXT: @make
define i64 @keep_outside() {
  %object = call ptr @make(i64 16)
  %header = getelementptr i8, ptr %object, i64 -8
  %value = load i64, ptr %header
  ret i64 %value
}

; CHECK-LABEL: @keep_atomic(
; CHECK-NEXT: @make
define i64 @keep_atomic() {
  %object = call ptr @make(i64 16)
  %value = load atomic i64, ptr %object seq_cst, align 8
  ret i64 %value
}
