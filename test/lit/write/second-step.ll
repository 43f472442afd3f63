; A second step of a stored pointer, whose old value the optimiser has taken from the first.
; RUN: %opt -passes='tricolor-colour<refs=plain>' -disable-output %s 2>&1 \
; RUN:   | grep 'function\|insertion=' | FileCheck %s
; RUN: %opt -passes='tricolor-colour<refs=plain;past-end=off>' -disable-output %s 2>&1 \
; RUN:   | not grep same-target
; RUN: %opt -passes='tricolor<refs=plain;check=on>' -disable-output %s

declare void @elsewhere()

; CHECK-LABEL: function elide_after_harmless_writes{{$}}
define void @elide_after_harmless_writes(ptr %d, ptr %e, i1 %c) {
entry:
  %top = load ptr, ptr %d
  %one = getelementptr inbounds i8, ptr %top, i64 -16
  store ptr %one, ptr %d ; CHECK-NEXT: insertion=same-target
  store i64 2, ptr %one ; CHECK-NEXT: insertion=
  %field = getelementptr inbounds i8, ptr %d, i64 8
  store ptr null, ptr %field ; CHECK-NEXT: insertion=
  %count = load i32, ptr %e, !tbaa !0
  %less = add i32 %count, -1
  store i32 %less, ptr %e, !tbaa !0 ; CHECK-NEXT: insertion=
  %two = getelementptr inbounds i8, ptr %top, i64 -32
  store ptr %two, ptr %d ; CHECK-NEXT: insertion=same-target
  ret void
}

; CHECK-LABEL: function elide_if_reloaded{{$}}
define void @elide_if_reloaded(ptr %d, ptr %e, i1 %c) {
entry:
  %top = load ptr, ptr %d
  %one = getelementptr inbounds i8, ptr %top, i64 -16
  store ptr %one, ptr %d ; CHECK-NEXT: insertion=same-target
  br i1 %c, label %other, label %join
other:
  call void @elsewhere()
  %again = load ptr, ptr %d
  br label %join
join:
  %now = phi ptr [%one, %entry], [%again, %other]
  %two = getelementptr inbounds i8, ptr %now, i64 -32
  store ptr %two, ptr %d ; CHECK-NEXT: insertion=same-target
  ret void
}

; CHECK-LABEL: function keep_if_not_reloaded{{$}}
define void @keep_if_not_reloaded(ptr %d, ptr %e, i1 %c) {
entry:
  %top = load ptr, ptr %d
  %one = getelementptr inbounds i8, ptr %top, i64 -16
  store ptr %one, ptr %d ; CHECK-NEXT: insertion=same-target
  br i1 %c, label %other, label %join
other:
  call void @elsewhere()
  br label %join
join:
  %now = phi ptr [%one, %entry], [%one, %other]
  %two = getelementptr inbounds i8, ptr %now, i64 -32
  store ptr %two, ptr %d ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function keep_if_loaded_elsewhere{{$}}
define void @keep_if_loaded_elsewhere(ptr %d, ptr %e, i1 %c) {
entry:
  %top = load ptr, ptr %d
  %one = getelementptr inbounds i8, ptr %top, i64 -16
  store ptr %one, ptr %d ; CHECK-NEXT: insertion=same-target
  br i1 %c, label %other, label %join
other:
  %again = load ptr, ptr %e
  br label %join
join:
  %now = phi ptr [%one, %entry], [%again, %other]
  %two = getelementptr inbounds i8, ptr %now, i64 -32
  store ptr %two, ptr %d ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function keep_after_unknown_write{{$}}
define void @keep_after_unknown_write(ptr %d, ptr %e, i1 %c) {
entry:
  %top = load ptr, ptr %d
  %one = getelementptr inbounds i8, ptr %top, i64 -16
  store ptr %one, ptr %d ; CHECK-NEXT: insertion=same-target
  store i32 0, ptr %e, !tbaa !0 ; CHECK-NEXT: insertion=
  %two = getelementptr inbounds i8, ptr %top, i64 -32
  store ptr %two, ptr %d ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function keep_after_untyped_update{{$}}
define void @keep_after_untyped_update(ptr %d, ptr %e, i1 %c) {
entry:
  %top = load ptr, ptr %d
  %one = getelementptr inbounds i8, ptr %top, i64 -16
  store ptr %one, ptr %d ; CHECK-NEXT: insertion=same-target
  %count = load i32, ptr %e
  %less = add i32 %count, -1
  store i32 %less, ptr %e ; CHECK-NEXT: insertion=
  %two = getelementptr inbounds i8, ptr %top, i64 -32
  store ptr %two, ptr %d ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function keep_after_clearing{{$}}
define void @keep_after_clearing(ptr %d, ptr %e, i1 %c) {
entry:
  %top = load ptr, ptr %d
  %one = getelementptr inbounds i8, ptr %top, i64 -16
  store ptr %one, ptr %d ; CHECK-NEXT: insertion=same-target
  store ptr null, ptr %d ; CHECK-NEXT: insertion=
  %two = getelementptr inbounds i8, ptr %top, i64 -32
  store ptr %two, ptr %d ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function keep_after_clearing_half{{$}}
define void @keep_after_clearing_half(ptr %d, ptr %e, i1 %c) {
entry:
  %top = load ptr, ptr %d
  %one = getelementptr inbounds i8, ptr %top, i64 -16
  store ptr %one, ptr %d ; CHECK-NEXT: insertion=same-target
  %half = getelementptr inbounds i8, ptr %d, i64 4
  store i32 0, ptr %half ; CHECK-NEXT: insertion=
  %two = getelementptr inbounds i8, ptr %top, i64 -32
  store ptr %two, ptr %d ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function keep_in_another_slot{{$}}
define void @keep_in_another_slot(ptr %d, ptr %e, i1 %c) {
entry:
  %top = load ptr, ptr %d
  %one = getelementptr inbounds i8, ptr %top, i64 -16
  store ptr %one, ptr %d ; CHECK-NEXT: insertion=same-target
  %two = getelementptr inbounds i8, ptr %top, i64 -32
  store ptr %two, ptr %e ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function keep_if_the_slot_moves{{$}}
define void @keep_if_the_slot_moves(ptr %d, ptr %e, i1 %c) {
entry:
  %first = load ptr, ptr %d
  br label %loop
loop:
  %slot = phi ptr [%d, %entry], [%e, %loop]
  %now = phi ptr [%first, %entry], [%two, %loop]
  %two = getelementptr inbounds i8, ptr %now, i64 -32
  store ptr %two, ptr %slot ; CHECK-NEXT: insertion=kept
  br i1 %c, label %loop, label %done
done:
  ret void
}

!0 = !{!1, !1, i64 0}
!1 = !{!"int", !2, i64 0}
!2 = !{!"omnipotent char", !3, i64 0}
!3 = !{!"Simple C/C++ TBAA"}
