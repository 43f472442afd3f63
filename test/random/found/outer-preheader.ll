; A range that starts at an outer loop's counter, where that loop has no preheader.
; RUN: %opt -passes='tricolor<refs=plain>,verify' -S %s | FileCheck %s
target triple = "x86_64-unknown-linux-gnu"

; CHECK-LABEL: define void @rows(
; CHECK: call {{.*}} @tri_rt_open_range
define void @rows(ptr %table, ptr %value, i64 %rows, i64 %columns) {
entry:
  %none = icmp eq i64 %rows, 0
  br i1 %none, label %done, label %outer
outer:
  %row = phi i64 [ 0, %entry ], [ %next_row, %latch ]
  %start = getelementptr inbounds [100 x ptr], ptr %table, i64 %row
  br label %inner
inner:
  %column = phi i64 [ 0, %outer ], [ %next_column, %inner ]
  %slot = getelementptr inbounds ptr, ptr %start, i64 %column
  store ptr %value, ptr %slot
  %next_column = add nuw nsw i64 %column, 1
  %full = icmp eq i64 %next_column, %columns
  br i1 %full, label %latch, label %inner
latch:
  %next_row = add nuw nsw i64 %row, 1
  %last = icmp eq i64 %next_row, %rows
  br i1 %last, label %done, label %outer
done:
  ret void
}

; No preheader can be made, so each store keeps its own mark.
; CHECK-LABEL: define void @after_computed_goto(
; CHECK-NOT: @tri_rt_open_range
; CHECK: store volatile i8 1
; CHECK-NEXT: store ptr %value
define void @after_computed_goto(ptr %table, ptr %value, i64 %rows, i64 %columns, ptr %target) {
entry:
  indirectbr ptr %target, [label %done, label %outer]
outer:
  %row = phi i64 [ 0, %entry ], [ %next_row, %latch ]
  %start = getelementptr inbounds [100 x ptr], ptr %table, i64 %row
  br label %inner
inner:
  %column = phi i64 [ 0, %outer ], [ %next_column, %inner ]
  %slot = getelementptr inbounds ptr, ptr %start, i64 %column
  store ptr %value, ptr %slot
  %next_column = add nuw nsw i64 %column, 1
  %full = icmp eq i64 %next_column, %columns
  br i1 %full, label %latch, label %inner
latch:
  %next_row = add nuw nsw i64 %row, 1
  %last = icmp eq i64 %next_row, %rows
  br i1 %last, label %done, label %outer
done:
  ret void
}
