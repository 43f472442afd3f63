; A removed barrier is safe only if machine code keeps the pointer that the rule speaks of.
; RUN: %opt -passes='tricolor-lower<refs=plain>,verify' -S %s | FileCheck %s

declare ptr @GC_malloc(i64)
declare void @elsewhere()
declare void @returns_struct(ptr sret([4 x ptr]))
declare void @returns_large(ptr sret([100 x ptr]))

; CHECK-LABEL: @computed_address(
; CHECK: [[SLOT:%.*]] = call ptr asm "", "=r,0"(ptr %slot)
; CHECK: store ptr %v, ptr [[SLOT]]
; CHECK: store ptr %w, ptr [[SLOT]]
define void @computed_address(ptr %array, i64 %i, ptr %v, ptr %w) {
  %slot = getelementptr inbounds ptr, ptr %array, i64 %i
  br label %later
later:
  store ptr %v, ptr %slot
  call void @elsewhere()
  store ptr %w, ptr %slot
  ret void
}

; CHECK-LABEL: @marked_by_callee(
; CHECK: [[SLOT:%.*]] = call ptr asm "", "=r,0"(ptr %slot)
; CHECK-NEXT: call void @marks(ptr [[SLOT]], ptr %v)
; CHECK-NEXT: store ptr %v, ptr [[SLOT]]
define void @marked_by_callee(ptr %array, i64 %i, ptr %v) {
  %slot = getelementptr inbounds ptr, ptr %array, i64 %i
  call void @marks(ptr %slot, ptr %v)
  store ptr %v, ptr %slot
  ret void
}

define dso_local void @marks(ptr %d, ptr %v) {
  store ptr %v, ptr %d
  ret void
}

; CHECK-LABEL: @fresh_with_index(
; CHECK: store ptr %v, ptr %slot
; CHECK-NEXT: asm sideeffect "", "X"(ptr %new)
define void @fresh_with_index(i64 %i, ptr %v) {
  %new = call ptr @GC_malloc(i64 64)
  %slot = getelementptr inbounds ptr, ptr %new, i64 %i
  store ptr %v, ptr %slot
  ret void
}

; CHECK-LABEL: @fresh_and_stepping(
; CHECK: [[SLOT:%.*]] = call ptr asm "", "=r,0"(ptr %slot)
; CHECK-NEXT: store ptr %v, ptr [[SLOT]]
define void @fresh_and_stepping(ptr %v) {
entry:
  %new = call ptr @GC_malloc(i64 64)
  br label %loop
loop:
  %slot = phi ptr [%new, %entry], [%next, %loop]
  store ptr %v, ptr %slot
  %next = getelementptr inbounds i8, ptr %slot, i64 8
  br label %loop
}

; %end may be up to a window past its object.
; CHECK-LABEL: @below(
; CHECK: [[INSIDE:%.*]] = getelementptr i8, ptr %{{.*}}, i64 -256
; CHECK-NEXT: ptrtoint ptr [[INSIDE]]
define void @below(ptr %end, ptr %v) {
  %slot = getelementptr inbounds i8, ptr %end, i64 -8
  store ptr %v, ptr %slot
  ret void
}

; CHECK-LABEL: @written_by_callees(
; CHECK: store volatile i8 1
; CHECK-NEXT: call void @returns_struct(ptr {{.*}}[[A:%[0-9]+]])
; CHECK-NEXT: asm sideeffect "", "X"(ptr [[A]])
; CHECK: @tri_rt_open_range.thunk(ptr %{{.*}}, ptr [[B:%[0-9]+]], i64 800)
; CHECK: call void @returns_large(ptr {{.*}}[[B]])
; CHECK: @tri_rt_dirty_range(ptr [[B]], i64 800)
define void @written_by_callees(ptr %a, ptr %b) {
  call void @returns_struct(ptr sret([4 x ptr]) %a)
  call void @returns_large(ptr sret([100 x ptr]) %b)
  ret void
}

; An anchor of one write is opaque from its mark on, and what comes before uses the original.
; CHECK-LABEL: @lone_anchor(
; CHECK: %next = getelementptr inbounds ptr, ptr %top, i64 1
; CHECK: [[TOP:%.*]] = call ptr asm "", "=r,0"(ptr %top)
; CHECK: store volatile i8 1
; CHECK-NEXT: store ptr %v, ptr [[TOP]]
; CHECK-NEXT: ret ptr [[TOP]]
define ptr @lone_anchor(ptr %stack, ptr %v) {
  %top = load ptr, ptr %stack
  br label %later
later:
  %next = getelementptr inbounds ptr, ptr %top, i64 1
  store ptr %next, ptr %stack
  store ptr %v, ptr %top
  ret ptr %top
}
