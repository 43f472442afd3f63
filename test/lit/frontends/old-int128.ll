; A front end for LLVM 17 or older put a 128-bit field at offset 8, and wrote that into its code.
; REQUIRES: x86_64
; RUN: %tricc -w -O2 %s -o %t && %t
; RUN: %tricc -w -O0 %s -o %t && %t

; llvm-as keeps a layout that is given on its command line, but the reader upgrades it.
; DEFINE: %{old} = e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-f80:128-n8:16:32:64-S128
; RUN: llvm-as --data-layout=%{old} %s -o %t.old.bc && %tricc -w %t.old.bc -o %t && %t

; With the newer layout, the field is at offset 16.
; RUN: sed 's/-f80/-i128:128-f80/' %s | llvm-as -o %t.new.bc
; RUN: %tricc -w %t.new.bc -o %t && not %t

; RUN: sed 's/zeroinitializer$/{ i32 1, i128 2, i64 3 }/' %s > %t.constant.ll
; RUN: not %tricc -w %t.constant.ll -o %t 2>&1 | FileCheck %s
; CHECK: the constant wide holds a 128-bit integer

; RUN: sed 's/^;VECTOR//' %s > %t.vector.ll
; RUN: not %tricc -w %t.vector.ll -o %t 2>&1 | grep 'vector of addresses.*128-bit'
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-f80:128-n8:16:32:64-S128"
target triple = "x86_64-pc-linux-gnu"

%wide = type { i32, i128, i64 }
@wide = global %wide zeroinitializer

define i32 @main() {
  store i128 7, ptr getelementptr (%wide, ptr @wide, i64 0, i32 1), align 8
;VECTOR %both = getelementptr %wide, ptr @wide, <2 x i64> <i64 0, i64 1>
  %low = load i64, ptr getelementptr (i8, ptr @wide, i64 8)
  %is_wrong = icmp ne i64 %low, 7
  %status = zext i1 %is_wrong to i32
  ret i32 %status
}
