; Whatever may be a reference and is live across a call that returns twice is copied to the frame.
; RUN: %opt -passes='tricolor-setjmp<refs=plain>' -S %s | FileCheck %s
; RUN: %opt -passes='tricolor-setjmp<collector=foreign;dirty-function=d;safepoints=calls>' -S %s \
; RUN:   | FileCheck %s --check-prefix=MAPS --implicit-check-not=volatile
; MAPS: define void @live(

declare i32 @_setjmp(ptr) ; known by its name alone
declare i32 @vfork() returns_twice
declare void @use(...)

; CHECK-LABEL: @live(
; CHECK:      call void @llvm.eh.unwind.init()
; CHECK-NEXT: store volatile ptr %pointer, ptr %{{[0-9]+}}, {{.*}}!nosanitize
; CHECK-NEXT: store volatile i64 %word
; CHECK-NOT:  store volatile {{ptr|i32}} %
; CHECK:      store volatile i64 %{{[0-9]+}}, ptr [[SLOT:%[0-9]+]]
; CHECK-NEXT: call i32 @_setjmp
; CHECK-NEXT: [[NOW:%[0-9]+]] = load volatile i64, ptr inttoptr (i64 1878851592 to ptr)
; CHECK-NEXT: [[THEN:%[0-9]+]] = load volatile i64, ptr [[SLOT]]
; CHECK-NEXT: icmp ne i64 [[NOW]], [[THEN]]
; CHECK:      store volatile i64 [[NOW]], ptr [[SLOT]]
; CHECK-NEXT: call void @tri_rt_hold_stack()
define void @live(ptr %buffer, ptr %pointer, i64 %word, ptr %dead, i32 %narrow) {
  %local = alloca i64
  call void (...) @use(ptr %dead)
  %again = call i32 @_setjmp(ptr %buffer)
  %is_first = icmp eq i32 %again, 0
  br i1 %is_first, label %done, label %caught
caught:
  call void (...) @use(ptr %pointer, i64 %word, i32 %narrow, ptr %local)
  br label %done
done:
  ret void
}

; CHECK-LABEL: @spawn(
; CHECK-NEXT: call i32 @vfork()
define ptr @spawn(ptr %pointer) {
  call i32 @vfork()
  ret ptr %pointer
}
