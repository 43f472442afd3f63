; RUN: %opt -S -passes='tricolor-redirect<refs=plain>' %s | FileCheck %s --check-prefixes=CHECK,CARD
; RUN: %opt -S -passes='tricolor-redirect<barrier=yuasa>' %s | FileCheck %s --check-prefixes=CHECK,YUASA
; RUN: %opt -S -passes='tricolor-redirect<collector=foreign;dirty-function=dirty>' %s \
; RUN:   | FileCheck %s --check-prefix=FOREIGN --implicit-check-not=tri_wrap
; FOREIGN: call ptr @memcpy

; CHECK: @table = global [2 x ptr] [ptr @tri_wrap_memcpy, ptr @tri_wrap_qsort]
@table = global [2 x ptr] [ptr @memcpy, ptr @qsort]

declare ptr @memcpy(ptr, ptr, i64) memory(argmem: readwrite)
declare ptr @memset(ptr, i32, i64)
declare void @qsort(ptr, i64, i64, ptr)
declare i32 @sleep(...)
declare ptr @"\01__sysv_signal"(i32, ptr)
declare void @send(ptr, double)

define i64 @read(i32 %file, ptr %buffer, i64 %size) {
  ret i64 0
}

; CHECK-LABEL: define void @calls(
; CHECK-NEXT: call ptr @tri_wrap_memcpy(ptr %a, ptr %b, i64 %n){{$}}
; CARD-NEXT: call ptr @memset(
; YUASA-NEXT: call ptr @tri_wrap_memset(
; CHECK-NEXT: %old_style = call i32 (i32, ...) @tri_wrap_sleep(i32 1)
; CHECK-NEXT: %labelled = call ptr @tri_wrap___sysv_signal(
; CHECK-NEXT: %defined_here = call i64 @read(
; CHECK-NEXT: call void @send(
define void @calls(ptr %a, ptr %b, i64 %n) {
  call ptr @memcpy(ptr nocapture %a, ptr %b, i64 %n) memory(argmem: readwrite)
  call ptr @memset(ptr %a, i32 0, i64 %n)
  %old_style = call i32 (i32, ...) @sleep(i32 1)
  %labelled = call ptr @"\01__sysv_signal"(i32 1, ptr %a)
  %defined_here = call i64 @read(i32 0, ptr %a, i64 %n)
  call void @send(ptr %a, double 1.0)
  ret void
}
; CHECK: declare ptr @tri_wrap_memcpy(ptr, ptr, i64){{$}}
