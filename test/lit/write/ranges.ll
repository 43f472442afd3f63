; Loops that fill a range.
; RUN: %opt -passes='tricolor-coalesce<refs=plain>' -disable-output %s 2>&1 | FileCheck %s
; RUN: %opt -passes='tricolor<refs=plain>,tricolor-verify' -disable-output %s
; RUN: %opt -passes='tricolor<refs=plain;check=on>' -disable-output %s

; RUN: %opt -passes='tricolor-lower<refs=plain>' -S %s | FileCheck %s --check-prefixes=IR,PAUSE
; RUN: %opt -passes='tricolor-lower<refs=plain;cleaning=concurrent>' -S %s \
; RUN:   | FileCheck %s --check-prefixes=IR,CONCURRENT

; IR-LABEL: define void @down_by_pairs(
; IR: [[EXTENT:%.*]] = add i64 {{.*}}, -16
; IR: [[SIZE:%.*]] = add i64 [[EXTENT]], 16
; IR: store volatile ptr [[START:%[a-z0-9]+]], ptr [[RANGE:%[0-9]+]]
; PAUSE-NEXT: ptrtoint ptr [[START]]
; PAUSE: store volatile i8 1
; IR-NEXT: icmp ugt i64 [[SIZE]], 256
; IR: @tri_rt_open_range.thunk(ptr [[RANGE]], ptr [[START]], i64 [[SIZE]])
; IR: loop:
; IR-NOT: {{volatile|call|fence}}
; IR: exit:
; CONCURRENT-NEXT: fence release
; CONCURRENT-NEXT: @tri_rt_dirty_range(ptr [[START]], i64 [[SIZE]])
; IR: [[SEAL:%.*]] = getelementptr i8, ptr [[RANGE]], i64 16
; IR-NEXT: store volatile i64 0, ptr [[SEAL]]

declare void @elsewhere()

; CHECK-LABEL: function up{{$}}
define void @up(ptr %a, ptr %v, i64 %n, i1 %c) {
entry:
  br label %loop
loop:
  %i = phi i64 [0, %entry], [%next, %latch]
  %offset = mul nsw i64 %i, 8
  %slot = getelementptr inbounds i8, ptr %a, i64 %offset
  store ptr %v, ptr %slot ; CHECK-NEXT: insertion=range
  br label %latch
latch:
  %next = add nuw nsw i64 %i, 1
  %done = icmp eq i64 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret void
}

; CHECK-LABEL: function down_by_pairs{{$}}
define void @down_by_pairs(ptr %a, ptr %v, i64 %n, i1 %c) {
entry:
  br label %loop
loop:
  %i = phi i64 [0, %entry], [%next, %latch]
  %offset = mul nsw i64 %i, -16
  %slot = getelementptr inbounds i8, ptr %a, i64 %offset
  %second = getelementptr inbounds i8, ptr %slot, i64 8
  store ptr %v, ptr %second ; CHECK-NEXT: insertion=range
  store ptr %v, ptr %slot ; CHECK-NEXT: insertion=range
  br label %latch
latch:
  %next = add nuw nsw i64 %i, 1
  %done = icmp eq i64 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret void
}

; CHECK-LABEL: function keep_with_a_call{{$}}
define void @keep_with_a_call(ptr %a, ptr %v, i64 %n, i1 %c) {
entry:
  br label %loop
loop:
  %i = phi i64 [0, %entry], [%next, %latch]
  %offset = mul nsw i64 %i, 8
  %slot = getelementptr inbounds i8, ptr %a, i64 %offset
  store ptr %v, ptr %slot ; CHECK-NEXT: insertion=kept
  call void @elsewhere()
  br label %latch
latch:
  %next = add nuw nsw i64 %i, 1
  %done = icmp eq i64 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret void
}

; CHECK-LABEL: function keep_conditional{{$}}
define void @keep_conditional(ptr %a, ptr %v, i64 %n, i1 %c) {
entry:
  br label %loop
loop:
  %i = phi i64 [0, %entry], [%next, %latch]
  %offset = mul nsw i64 %i, 8
  %slot = getelementptr inbounds i8, ptr %a, i64 %offset
  br i1 %c, label %write, label %latch
write:
  store ptr %v, ptr %slot ; CHECK-NEXT: insertion=kept
  br label %latch
latch:
  %next = add nuw nsw i64 %i, 1
  %done = icmp eq i64 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret void
}

; CHECK-LABEL: function keep_sparse{{$}}
define void @keep_sparse(ptr %a, ptr %v, i64 %n, i1 %c) {
entry:
  br label %loop
loop:
  %i = phi i64 [0, %entry], [%next, %latch]
  %offset = mul nsw i64 %i, 264
  %slot = getelementptr inbounds i8, ptr %a, i64 %offset
  store ptr %v, ptr %slot ; CHECK-NEXT: insertion=kept
  br label %latch
latch:
  %next = add nuw nsw i64 %i, 1
  %done = icmp eq i64 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret void
}

; CHECK-LABEL: function keep_unknown_length{{$}}
define void @keep_unknown_length(ptr %a, ptr %v, i64 %n, i1 %c) {
entry:
  br label %loop
loop:
  %i = phi i64 [0, %entry], [%next, %latch]
  %offset = mul nsw i64 %i, 8
  %slot = getelementptr inbounds i8, ptr %a, i64 %offset
  store ptr %v, ptr %slot ; CHECK-NEXT: insertion=kept
  br label %latch
latch:
  %next = add nuw nsw i64 %i, 1
  %done = load volatile i1, ptr %v
  br i1 %done, label %exit, label %loop
exit:
  ret void
}

; CHECK-LABEL: function keep_down_with_early_exit{{$}}
define void @keep_down_with_early_exit(ptr %a, ptr %v, i64 %n, i1 %c) {
entry:
  br label %loop
loop:
  %i = phi i64 [0, %entry], [%next, %latch]
  %offset = mul nsw i64 %i, -8
  %slot = getelementptr inbounds i8, ptr %a, i64 %offset
  %stop = icmp eq i64 %i, 1000
  br i1 %stop, label %exit, label %write
write:
  store ptr %v, ptr %slot ; CHECK-NEXT: insertion=kept
  br label %latch
latch:
  %next = add nuw nsw i64 %i, 1
  %done = icmp eq i64 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret void
}
