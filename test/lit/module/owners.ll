; What a removed object refers to is held until the object's last use, though nothing reads it.
; RUN: %opt -S -passes='tricolor-escape<refs=plain>' %s | FileCheck %s --implicit-check-not=sideeffect
target datalayout = "e-i64:64-n8:16:32:64-S128"

declare ptr @GC_malloc(i64)
declare void @GC_gcollect()

; CHECK-LABEL: @pointer(
; CHECK-NOT: GC_malloc
; CHECK: [[OWNER:%.*]] = ptrtoint ptr %owner
; CHECK: asm sideeffect "", "X"(i64 [[OWNER]])
define i32 @pointer(ptr %owner, i32 %number) {
  %view = call ptr @GC_malloc(i64 16)
  %field = getelementptr inbounds i8, ptr %view, i64 8
  store ptr %owner, ptr %field
  store i32 %number, ptr %view
  call void @GC_gcollect()
  %result = load i32, ptr %view
  ret i32 %result
}

; CHECK-LABEL: @tagged(
; CHECK-NEXT: @GC_gcollect
; CHECK-NEXT: asm sideeffect "", "X"(i64 %owner)
define i32 @tagged(i64 %owner) {
  %view = call ptr @GC_malloc(i64 16)
  %field = getelementptr inbounds i8, ptr %view, i64 8
  store i64 %owner, ptr %field
  call void @GC_gcollect()
  %result = load i32, ptr %view
  ret i32 %result
}

; The inner object's address is held, so it stays in the frame with its field.
; CHECK-LABEL: @nested(
; CHECK: store {{.*}}, ptr [[VIEW:%[0-9]+]]
; CHECK: asm sideeffect
; CHECK: @GC_gcollect
; CHECK-NEXT: asm sideeffect "", "X"(ptr {{.*}}[[VIEW]])
define i32 @nested(ptr %owner) {
  %view = call ptr @GC_malloc(i64 8)
  %reader = call ptr @GC_malloc(i64 16)
  store ptr %owner, ptr %view
  %field = getelementptr inbounds i8, ptr %reader, i64 8
  store ptr %view, ptr %field
  call void @GC_gcollect()
  %result = load i32, ptr %reader
  ret i32 %result
}

; The last access may be to another object.
; CHECK-LABEL: @mixed(
; CHECK: asm sideeffect
; CHECK: @GC_gcollect
; CHECK: [[OWNER:%.*]] = ptrtoint ptr %owner
; CHECK-NEXT: asm sideeffect "", "X"(i64 [[OWNER]])
define i32 @mixed(ptr %owner, ptr %other, i1 %which) {
  %view = call ptr @GC_malloc(i64 16)
  %field = getelementptr inbounds i8, ptr %view, i64 8
  store ptr %owner, ptr %field
  %either = select i1 %which, ptr %view, ptr %other
  call void @GC_gcollect()
  %result = load i32, ptr %either
  ret i32 %result
}

; CHECK-LABEL: @only_numbers(
; CHECK-NOT: GC_malloc
define i64 @only_numbers(i64 %number) {
  %box = call ptr @GC_malloc(i64 8)
  %more = add nsw i64 %number, 1
  store i64 %more, ptr %box
  call void @GC_gcollect()
  %result = load i64, ptr %box
  ret i64 %result
}
