; Clang's type for a C++ union may be less aligned than the references in it. SROA must not halve one.
; RUN: %opt -passes='default<O2>' -S %s | FileCheck %s

%union.Value = type { i32, [12 x i8] }
declare void @collect()

; CHECK-LABEL: define void @carry(
; CHECK: [[SLOT:%.+]] = alloca i64
; CHECK: store volatile i64 {{.*}}, ptr [[SLOT]]
; CHECK: call void @collect()
define void @carry(ptr %to, ptr %from, i1 %is_number) {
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
