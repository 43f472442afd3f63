; SROA gets no chance to cut a word of a local, and still turns most locals into registers.
; RUN: %opt -passes='function(sroa,instsimplify)' -data-layout=e-i64:64 -S %s \
; RUN:   | FileCheck %s --implicit-check-not=tricolor.escape
; RUN: %opt -passes='function(sroa,instcombine)' -data-layout=E-i64:64 -S %s | FileCheck %s --check-prefix=BIG

; Clang's type for a C++ union may be less aligned than the references in it.
%union.Value = type { i32, [12 x i8] }
%struct.Point = type { i32, i32 }
%Tagged = type { i32, [1 x i64] }
declare void @collect()

; CHECK-LABEL: @narrow_store(
; CHECK-NOT: alloca {{i[0-9]+|%union}}
; CHECK: [[WORD:%.+]] = phi i64
; CHECK: call void @collect()
; CHECK: store i64 [[WORD]], ptr %to
define void @narrow_store(ptr %to, ptr %from, i1 %is_number) {
  %value = alloca %union.Value, align 8
  call void @llvm.memcpy.p0.p0.i64(ptr align 8 %value, ptr align 8 %from, i64 16, i1 false)
  br i1 %is_number, label %number, label %done
number:
  store i32 1, ptr %value, align 8
  br label %done
done:
  call void @collect()
  call void @llvm.memcpy.p0.p0.i64(ptr align 8 %to, ptr align 8 %value, i64 16, i1 false)
  ret void
}

; As a front end for LLVM 14 has it: first-class aggregates, and bitcasts.
; CHECK-LABEL: @aggregate(
; CHECK-NOT: alloca
; CHECK: [[WORD:%.+]] = phi i64
; CHECK: call void @collect()
; CHECK: insertvalue [1 x i64] poison, i64 [[WORD]], 0
define %Tagged @aggregate(%Tagged %in, i1 %is_number, i32 %n) {
  %value = alloca %Tagged, align 8
  store %Tagged %in, ptr %value
  br i1 %is_number, label %number, label %done
number:
  %field = getelementptr %Tagged, ptr %value, i32 0, i32 1
  %payload = bitcast ptr %field to ptr
  store i32 %n, ptr %payload
  br label %done
done:
  call void @collect()
  %out = load %Tagged, ptr %value
  ret %Tagged %out
}

; BIG-LABEL: @first_byte(
; BIG: lshr i64 %word, 56
define i8 @first_byte(i64 %word) {
  %value = alloca i64
  store i64 %word, ptr %value
  %byte = load i8, ptr %value
  ret i8 %byte
}

; A copy that ends inside a word cannot be widened.
; CHECK-LABEL: @ragged(
; CHECK: alloca [16 x i8], align 8
; CHECK-NOT: asm
define void @ragged(ptr %to, ptr %from) {
  %value = alloca [16 x i8], align 1
  call void @llvm.memcpy.p0.p0.i64(ptr %value, ptr %from, i64 16, i1 false)
  call void @llvm.memset.p0.i64(ptr %value, i8 0, i64 3, i1 false)
  call void @collect()
  call void @llvm.memcpy.p0.p0.i64(ptr %to, ptr %value, i64 16, i1 false)
  ret void
}

; CHECK-LABEL: @plain_data(
; CHECK: load i32
; CHECK: store i32 1, ptr %to
define void @plain_data(ptr %to, ptr %from) {
  %point = alloca %struct.Point
  call void @llvm.memcpy.p0.p0.i64(ptr %point, ptr %from, i64 8, i1 false)
  store i32 1, ptr %point
  call void @llvm.memcpy.p0.p0.i64(ptr %to, ptr %point, i64 8, i1 false)
  ret void
}

; Its cuts would travel to the other local.
; CHECK-LABEL: @copied_to_plain_data(
; CHECK: [[WORD:%.+]] = load i64, ptr %from
; CHECK: store i64 [[WORD]], ptr %to
define i32 @copied_to_plain_data(ptr %to, ptr %from) {
  %value = alloca [8 x i8], align 8
  %point = alloca %struct.Point
  call void @llvm.memcpy.p0.p0.i64(ptr %value, ptr %from, i64 8, i1 false)
  call void @llvm.memcpy.p0.p0.i64(ptr %point, ptr %value, i64 8, i1 false)
  %x = load i32, ptr %point
  call void @collect()
  call void @llvm.memcpy.p0.p0.i64(ptr %to, ptr %value, i64 8, i1 false)
  ret i32 %x
}
