; llvm.gcwrite and llvm.gcread become a store and a load, with the barriers that those get.
;
; RUN: %opt -passes='tricolor<refs=plain>' -S %s | FileCheck %s --implicit-check-not='call {{.*}}llvm.gc'
; RUN: %opt -passes='tricolor<refs=plain>' %s | %llc -o %t.s
target triple = "x86_64-pc-linux-gnu"

declare void @llvm.gcwrite(ptr, ptr, ptr)
declare ptr @llvm.gcread(ptr, ptr)

; CHECK-LABEL: define {{.*}} @copy(
; CHECK:       [[VALUE:%.*]] = load ptr, ptr %from
; CHECK:       1879048192
; CHECK:       store ptr [[VALUE]],
define void @copy(ptr %to, ptr %from) gc "shadow-stack" {
  %value = call ptr @llvm.gcread(ptr %from, ptr %from)
  call void @llvm.gcwrite(ptr %value, ptr %to, ptr %to)
  ret void
}
