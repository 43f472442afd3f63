; The same target rule.
; RUN: %opt -passes='tricolor-coalesce<refs=plain>' -disable-output %s 2>&1 | FileCheck %s
; RUN: %opt -passes='tricolor<refs=plain>,tricolor-verify' -disable-output %s
; RUN: %opt -passes='tricolor<refs=plain;check=on>' -disable-output %s

; RUN: %opt -passes='tricolor-coalesce<address-space=1;moving=on>' -disable-output %s 2>&1 \
; RUN:   | FileCheck %s --check-prefix=MOVING
; MOVING-LABEL: function elide_self
; MOVING-NEXT: insertion=kept

; A cell may be tight.
; RUN: for options in 'refs=plain;past-end=off' refs=typed \
; RUN:     'refs=plain;collector=foreign;dirty-function=dirty'; do \
; RUN:   %opt -passes="tricolor-coalesce<$options>" -disable-output %s 2>&1 \
; RUN:     | FileCheck %s --check-prefix=TIGHT || exit 1; \
; RUN: done

declare void @elsewhere()

; CHECK-LABEL: function elide_self{{$}}
define void @elide_self(ptr %d, i64 %i) {
  %inside = getelementptr inbounds i8, ptr %d, i64 %i
  %slot = getelementptr inbounds i8, ptr %d, i64 8
  store ptr %inside, ptr %slot ; CHECK-NEXT: insertion=same-target
  ret void
}

; CHECK-LABEL: function keep_may_leave_object{{$}}
define void @keep_may_leave_object(ptr %d, i64 %i) {
  %anywhere = getelementptr i8, ptr %d, i64 %i
  store ptr %anywhere, ptr %d ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function elide_step_up{{$}}
define void @elide_step_up(ptr %d, ptr %counter) {
  %top = load ptr, ptr %d
  %next = getelementptr inbounds i8, ptr %top, i64 16
  store ptr %next, ptr %d ; CHECK-NEXT: insertion=same-target
  %count = load i64, ptr %counter
  %more = add i64 %count, 1
  store i64 %more, ptr %counter ; CHECK-NEXT: insertion=same-target
  atomicrmw add ptr %counter, i64 1 monotonic ; CHECK-NEXT: insertion=same-target
  ret void
}

; CHECK-LABEL: function elide_step_down{{$}}
; TIGHT-LABEL: function elide_step_down{{$}}
; TIGHT-NEXT: insertion=kept
define void @elide_step_down(ptr %d) {
  %top = load ptr, ptr %d
  %next = getelementptr inbounds i8, ptr %top, i64 -16
  store ptr %next, ptr %d ; CHECK-NEXT: insertion=same-target
  ret void
}

; CHECK-LABEL: function keep_step_down_from_outside{{$}}
define void @keep_step_down_from_outside(ptr %d, ptr %word, ptr %counter) {
  %top = load ptr, ptr %d
  %next = getelementptr i8, ptr %top, i64 -16
  store ptr %next, ptr %d ; CHECK-NEXT: insertion=kept
  %hidden = load i64, ptr %word
  %less = add i64 %hidden, -16
  store i64 %less, ptr %word ; CHECK-NEXT: insertion=kept
  atomicrmw add ptr %counter, i64 -1 monotonic ; CHECK-NEXT: insertion=kept
  ret void
}

; It may unbox a pointer in place.
; CHECK-LABEL: function keep_long_step{{$}}
define void @keep_long_step(ptr %d, ptr %word, ptr %counter) {
  %boxed = load ptr, ptr %d
  %plain = getelementptr inbounds i8, ptr %boxed, i64 -4096
  store ptr %plain, ptr %d ; CHECK-NEXT: insertion=kept
  %hidden = load i64, ptr %word
  %shown = add i64 %hidden, 4096
  store i64 %shown, ptr %word ; CHECK-NEXT: insertion=kept
  atomicrmw add ptr %counter, i64 4096 monotonic ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function keep_other_slot{{$}}
define void @keep_other_slot(ptr %d) {
  %top = load ptr, ptr %d
  %next = getelementptr inbounds i8, ptr %top, i64 16
  %other = getelementptr inbounds i8, ptr %d, i64 8
  store ptr %next, ptr %other ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function keep_load_store_store{{$}}
define void @keep_load_store_store(ptr %d, ptr %alias) {
  %top = load ptr, ptr %d
  store ptr null, ptr %alias ; CHECK-NEXT: insertion=no-reference
  %next = getelementptr inbounds i8, ptr %top, i64 16
  store ptr %next, ptr %d ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function keep_call_on_one_path{{$}}
define void @keep_call_on_one_path(ptr %d, i1 %c) {
  %top = load ptr, ptr %d
  br i1 %c, label %away, label %join
away:
  call void @elsewhere()
  br label %join
join:
  %next = getelementptr inbounds i8, ptr %top, i64 16
  store ptr %next, ptr %d ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function keep_shared_slot{{$}}
define void @keep_shared_slot(ptr %d) {
  %top = load atomic ptr, ptr %d monotonic, align 8
  %next = getelementptr inbounds i8, ptr %top, i64 16
  store ptr %next, ptr %d ; CHECK-NEXT: insertion=kept
  ret void
}
