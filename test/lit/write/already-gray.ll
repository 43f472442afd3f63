; The already gray rule, and the hoisting of marks.
; RUN: %opt -passes='tricolor-coalesce<refs=plain>' -disable-output %s 2>&1 | FileCheck %s
; RUN: %opt -passes='tricolor<refs=plain>,tricolor-verify' -disable-output %s
; RUN: %opt -passes='tricolor<refs=plain;check=on>' -disable-output %s

; RUN: %opt -passes='tricolor-coalesce<refs=plain;cleaning=concurrent>' -disable-output %s 2>&1 \
; RUN:   | not grep -E '=(already-gray|hoisted)'
; RUN: %opt -passes='tricolor-coalesce<refs=plain;barrier=steele>' -disable-output %s 2>&1 \
; RUN:   | not grep -E '=(already-gray|hoisted)'

declare ptr @GC_malloc(i64)
declare void @elsewhere()
declare i32 @_setjmp(ptr) returns_twice

; CHECK-LABEL: function store_call_store{{$}}
define void @store_call_store(ptr %d, ptr %v, i64 %i) {
  store ptr %v, ptr %d ; CHECK-NEXT: insertion=kept
  call void @elsewhere()
  %last = getelementptr inbounds i8, ptr %d, i64 248
  store ptr %v, ptr %last ; CHECK-NEXT: insertion=already-gray
  %lowest = getelementptr inbounds i8, ptr %d, i64 -256
  store ptr %v, ptr %lowest ; CHECK-NEXT: insertion=already-gray
  %above = getelementptr inbounds i8, ptr %d, i64 249
  store ptr %v, ptr %above ; CHECK-NEXT: insertion=kept
  %below = getelementptr inbounds i8, ptr %d, i64 -257
  store ptr %v, ptr %below ; CHECK-NEXT: insertion=kept
  %other_object = getelementptr i8, ptr %d, i64 8
  store ptr %v, ptr %other_object ; CHECK-NEXT: insertion=kept
  %indexed = getelementptr inbounds ptr, ptr %d, i64 %i
  store ptr %v, ptr %indexed ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function keep_after_a_write_with_no_mark{{$}}
define void @keep_after_a_write_with_no_mark(ptr %d, ptr %v) {
  store ptr null, ptr %d ; CHECK-NEXT: insertion=no-reference
  store ptr %v, ptr %d ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function elide_after_both_branches{{$}}
define void @elide_after_both_branches(ptr %a, ptr %b, ptr %v, i1 %c) {
  br i1 %c, label %left, label %right
left:
  store ptr %v, ptr %a ; CHECK-NEXT: insertion=kept
  br label %join
right:
  store ptr %v, ptr %b ; CHECK-NEXT: insertion=kept
  br label %join
join:
  %d = phi ptr [%a, %left], [%b, %right]
  store ptr %v, ptr %d ; CHECK-NEXT: insertion=already-gray
  ret void
}

; CHECK-LABEL: function keep_after_one_branch{{$}}
define void @keep_after_one_branch(ptr %a, ptr %b, ptr %v, i1 %c) {
  br i1 %c, label %left, label %right
left:
  store ptr %v, ptr %a ; CHECK-NEXT: insertion=kept
  br label %join
right:
  br label %join
join:
  %d = phi ptr [%a, %left], [%b, %right]
  store ptr %v, ptr %d ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function selects{{$}}
define void @selects(ptr %a, ptr %b, ptr %v, i1 %c) {
  store ptr %v, ptr %a ; CHECK-NEXT: insertion=kept
  %new = call ptr @GC_malloc(i64 16)
  %gray = select i1 %c, ptr %a, ptr %new
  store ptr %v, ptr %gray ; CHECK-NEXT: insertion=already-gray
  %mixed = select i1 %c, ptr %a, ptr %b
  store ptr %v, ptr %mixed ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function keep_each_node_of_a_list{{$}}
define void @keep_each_node_of_a_list(ptr %head, ptr %v) {
entry:
  store ptr %v, ptr %head ; CHECK-NEXT: insertion=kept
  br label %loop
loop:
  %node = phi ptr [%head, %entry], [%next, %loop]
  %next = load ptr, ptr %node
  store ptr %v, ptr %node ; CHECK-NEXT: insertion=kept
  br label %loop
}

; CHECK-LABEL: function keep_after_setjmp{{$}}
define void @keep_after_setjmp(ptr %d, ptr %v, ptr %buffer) {
  store ptr %v, ptr %d ; CHECK-NEXT: insertion=kept
  br label %protected
protected:
  call i32 @_setjmp(ptr %buffer)
  br label %loop
loop:
  store ptr %v, ptr %d ; CHECK-NEXT: insertion=kept
  store ptr %v, ptr %d ; CHECK-NEXT: insertion=already-gray
  br label %loop
}

; CHECK-LABEL: function keep_store_setjmp_store{{$}}
define void @keep_store_setjmp_store(ptr %d, ptr %v, ptr %buffer) {
  store ptr %v, ptr %d ; CHECK-NEXT: insertion=kept
  call i32 @_setjmp(ptr %buffer)
  store ptr %v, ptr %d ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function hoist_from_loop{{$}}
define void @hoist_from_loop(ptr %d, ptr %v, i1 %c) {
entry:
  br label %loop
loop:
  store ptr %v, ptr %d ; CHECK-NEXT: insertion=hoisted
  call void @elsewhere()
  br i1 %c, label %loop, label %exit
exit:
  ret void
}

; CHECK-LABEL: function hoist_to_fork{{$}}
define void @hoist_to_fork(ptr %d, ptr %v, ptr %w, i1 %c) {
  br i1 %c, label %left, label %right
left:
  store ptr %v, ptr %d ; CHECK-NEXT: insertion=hoisted
  ret void
right:
  store ptr %w, ptr %d ; CHECK-NEXT: insertion=hoisted
  ret void
}

; %d may be just past the object, and the hoisted mark above it in the next.
; CHECK-LABEL: function keep_below_a_mark_hoisted_above{{$}}
define void @keep_below_a_mark_hoisted_above(ptr %d, ptr %v, i1 %c, i1 %e) {
entry:
  br label %loop
loop:
  br i1 %c, label %write, label %latch
write:
  store ptr %v, ptr %d ; CHECK-NEXT: insertion=hoisted
  br label %latch
latch:
  br i1 %e, label %loop, label %exit
exit:
  br i1 %c, label %done, label %rare
rare:
  %below = getelementptr inbounds i8, ptr %d, i64 -8
  store ptr %v, ptr %below ; CHECK-NEXT: insertion=kept
  br label %done
done:
  ret void
}

; CHECK-LABEL: function always_marks{{$}}
define dso_local ptr @always_marks(ptr %d, ptr %v) {
  store ptr %v, ptr %d ; CHECK-NEXT: insertion=kept
  ret ptr %d
}

; CHECK-LABEL: function sometimes_marks{{$}}
define dso_local void @sometimes_marks(ptr %d, ptr %v, i1 %c) {
  br i1 %c, label %write, label %exit
write:
  store ptr %v, ptr %d ; CHECK-NEXT: insertion=kept
  br label %exit
exit:
  ret void
}

; CHECK-LABEL: function replaceable{{$}}
define weak dso_local void @replaceable(ptr %d, ptr %v) {
  store ptr %v, ptr %d ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function given_gray{{$}}
define internal void @given_gray(ptr %d, ptr %v) {
  store ptr %v, ptr %d ; CHECK-NEXT: insertion=already-gray
  ret void
}

; CHECK-LABEL: function given_before_its_mark{{$}}
define internal void @given_before_its_mark(ptr %d, ptr %v, i1 %c) {
  br i1 %c, label %write, label %exit
write:
  store ptr %v, ptr %d ; CHECK-NEXT: insertion=kept
  br label %exit
exit:
  ret void
}

; CHECK-LABEL: function across_calls{{$}}
define void @across_calls(ptr %a, ptr %b, ptr %c, ptr %d, ptr %v, i1 %flag) {
  %same = call ptr @always_marks(ptr %a, ptr %v)
  store ptr %v, ptr %a ; CHECK-NEXT: insertion=already-gray
  store ptr %v, ptr %same ; CHECK-NEXT: insertion=already-gray
  call void @sometimes_marks(ptr %b, ptr %v, i1 %flag)
  store ptr %v, ptr %b ; CHECK-NEXT: insertion=kept
  call void @given_gray(ptr %b, ptr %v)
  call void @replaceable(ptr %c, ptr %v)
  store ptr %v, ptr %c ; CHECK-NEXT: insertion=kept
  call void @given_before_its_mark(ptr %d, ptr %v, i1 %flag)
  store ptr %v, ptr %d ; CHECK-NEXT: insertion=kept
  ret void
}
