; CHECK:      store ptr %object, ptr %field, align 8, !tricolor.no_barrier !{}
; CHECK-NEXT: store ptr %local, ptr %object, align 8
; CHECK-NEXT: store double 1.0, ptr %object, align 8
; CHECK-NEXT: store atomic i64 1, ptr @global seq_cst, align 8
; CHECK-NEXT: store <2 x i32> <i32 1, i32 2>, ptr %object, align 8
; CHECK-NEXT: store <2 x i8> <i8 1, i8 2>, ptr %object, align 8, !tricolor.no_barrier !{}
; CHECK-NEXT: store volatile i32 1, ptr %object, align 8, !tricolor.no_barrier !{}
; CHECK-NEXT: call void @llvm.memcpy.p0.p0.i64(ptr align 8 %local, ptr %object, i64 16, i1 false), !tricolor.no_barrier !{}
; CHECK-NEXT: call void @llvm.memcpy.p0.p0.i64(ptr align 8 %object, ptr %local, i64 16, i1 false)
; CHECK:      store ptr null, ptr %local, align 8
@global = global i64 0

define void @stores(ptr %object) {
  %local = alloca [2 x ptr], align 8
  %field = getelementptr inbounds [2 x ptr], ptr %local, i64 0, i64 1
  store ptr %object, ptr %field, align 8
  store ptr %local, ptr %object, align 8
  store double 1.0, ptr %object, align 8
  store atomic i64 1, ptr @global seq_cst, align 8
  store <2 x i32> <i32 1, i32 2>, ptr %object, align 8
  store <2 x i8> <i8 1, i8 2>, ptr %object, align 8
  store volatile i32 1, ptr %object, align 8
  call void @llvm.memcpy.p0.p0.i64(ptr align 8 %local, ptr %object, i64 16, i1 false)
  call void @llvm.memcpy.p0.p0.i64(ptr align 8 %object, ptr %local, i64 16, i1 false)
  ret void
}

define void @name_reused(ptr %local) {
  store ptr null, ptr %local, align 8
  ret void
}
