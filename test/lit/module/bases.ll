; RUN: %opt -S -passes='tricolor-bases<refs=plain>' %s | FileCheck %s --implicit-check-not=asm
; RUN: %opt -S -passes='tricolor-bases<refs=plain;collector=foreign;dirty-function=f;safepoints=calls>' %s \
; RUN:   | FileCheck %s --implicit-check-not=asm

declare void @collect()
declare void @use(ptr)

; CHECK-LABEL: @stray(
; CHECK: %value = load
; CHECK-NEXT: asm sideeffect "", "X"(ptr %table)
define i64 @stray(ptr %table, i64 %i) {
  %outside = getelementptr i8, ptr %table, i64 -4096
  call void @collect()
  %slot = getelementptr i64, ptr %outside, i64 %i
  %value = load i64, ptr %slot
  ret i64 %value
}

; The base is let go as soon as the address is complete, not after the call.
; CHECK-LABEL: @sum_as_index(
; CHECK: asm sideeffect "", "X"(ptr %slot)
; CHECK-NEXT: asm sideeffect "", "X"(ptr %table)
; CHECK-NEXT: tail call void @use
define void @sum_as_index(ptr %table, i64 %i) {
  %index = add nsw i64 %i, -4096
  %slot = getelementptr inbounds i64, ptr %table, i64 %index
  tail call void @use(ptr %slot)
  ret void
}

; CHECK-LABEL: @merged_strays(
; CHECK: [[PHI:%[0-9]+]] = phi ptr [ %a, %entry ], [ %b, %other ]
; CHECK: [[SELECT:%[0-9]+]] = select i1 %flag, ptr [[PHI]], ptr %c
; CHECK: asm sideeffect "", "X"(ptr [[SELECT]])
define i64 @merged_strays(ptr %a, ptr %b, ptr %c, i1 %flag, i64 %i) {
entry:
  %before_a = getelementptr i8, ptr %a, i64 -8
  br i1 %flag, label %other, label %join
other:
  %before_b = getelementptr i8, ptr %b, i64 -8
  br label %join
join:
  %merged = phi ptr [ %before_a, %entry ], [ %before_b, %other ]
  %chosen = select i1 %flag, ptr %merged, ptr %c
  call void @collect()
  %slot = getelementptr i64, ptr %chosen, i64 %i
  %value = load i64, ptr %slot
  ret i64 %value
}

; One hold on the exit serves both addresses, and the body is untouched.
; CHECK-LABEL: @stepping(
; CHECK: exit:
; CHECK-NEXT: [[BASE:%[0-9]+]] = phi ptr [ %table, %loop ], [ undef, %entry ]
; CHECK-NEXT: asm sideeffect "", "X"(ptr [[BASE]])
define void @stepping(ptr %table, i64 %n, i1 %skip) {
entry:
  br i1 %skip, label %exit, label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %cursor = phi ptr [ %table, %entry ], [ %advanced, %loop ]
  %slot = getelementptr inbounds i64, ptr %table, i64 %i
  store i64 0, ptr %slot
  store i8 0, ptr %cursor
  %advanced = getelementptr inbounds i8, ptr %cursor, i64 1
  %next = add i64 %i, 1
  %done = icmp eq i64 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret void
}

; CHECK-LABEL: @endless(
; CHECK: store i64 0
; CHECK-NEXT: asm sideeffect "", "X"(ptr %table)
define void @endless(ptr %table) {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %slot = getelementptr inbounds i64, ptr %table, i64 %i
  store i64 0, ptr %slot
  call void @collect()
  %next = add i64 %i, 1
  br label %loop
}

; CHECK-LABEL: @through_integers(
; CHECK: %value = load
; CHECK-NEXT: asm sideeffect "", "X"(ptr %table)
define i64 @through_integers(ptr %table, i64 %i) {
  %word = ptrtoint ptr %table to i64
  %outside = add i64 %word, -4096
  call void @collect()
  %inside = add i64 %outside, %i
  %slot = inttoptr i64 %inside to ptr
  %value = load i64, ptr %slot
  ret i64 %value
}

; CHECK-LABEL: @needs_none(
define void @needs_none(ptr %object, i64 %i) {
  %element = getelementptr inbounds [2 x i64], ptr %object, i64 %i
  %field = getelementptr inbounds i8, ptr %element, i64 8
  store i64 0, ptr %field
  %natural = and i64 %i, 255
  %further = getelementptr inbounds i8, ptr %object, i64 16
  %forward = getelementptr inbounds i64, ptr %further, i64 %natural
  store i64 0, ptr %forward
  %local = alloca [8 x i64]
  %outside = getelementptr i8, ptr %local, i64 -4096
  %slot = getelementptr i64, ptr %outside, i64 %i
  store i64 0, ptr %slot
  ret void
}

; An address that is only a term of another leaves the holding to that one.
; CHECK-LABEL: @only_a_term(
; CHECK: %value = load
; CHECK-NEXT: asm sideeffect "", "X"(ptr %table)
define i64 @only_a_term(ptr %table, i64 %i, i64 %j) {
  %index = add nsw i64 %i, -4096
  %row = getelementptr inbounds i64, ptr %table, i64 %index
  call void @collect()
  %slot = getelementptr inbounds i64, ptr %row, i64 %j
  %value = load i64, ptr %slot
  ret i64 %value
}

; Nothing is held for a constant offset, so its term must be complete.
; CHECK-LABEL: @term_of_a_field(
; CHECK: asm sideeffect "", "X"(ptr %row)
; CHECK-NEXT: asm sideeffect "", "X"(ptr %table)
; CHECK-NEXT: call void @collect
define i64 @term_of_a_field(ptr %table, i64 %i) {
  %index = add nsw i64 %i, -4096
  %row = getelementptr inbounds i64, ptr %table, i64 %index
  call void @collect()
  %slot = getelementptr inbounds i64, ptr %row, i64 1
  %value = load i64, ptr %slot
  ret i64 %value
}

; CHECK-LABEL: @short_copy(
; CHECK: call void @llvm.memcpy
; CHECK-NEXT: asm sideeffect "", "X"(ptr %table)
define void @short_copy(ptr %to, ptr %table, i64 %i) {
  %index = add nsw i64 %i, -4096
  %slot = getelementptr inbounds i64, ptr %table, i64 %index
  call void @llvm.memcpy.p0.p0.i64(ptr %to, ptr %slot, i64 16, i1 false)
  ret void
}

; Only the second phi may be negative.
; CHECK-LABEL: @merged_index(
; CHECK: %second = load
; CHECK-NEXT: asm sideeffect "", "X"(ptr %table)
define i8 @merged_index(ptr %table, i1 %which, i32 %i, i64 %any) {
entry:
  %wide = zext i32 %i to i64
  br i1 %which, label %other, label %join
other:
  br label %join
join:
  %natural = phi i64 [%wide, %entry], [8, %other]
  %signed = phi i64 [%wide, %entry], [%any, %other]
  %row = getelementptr inbounds i8, ptr %table, i64 %wide
  %forward = getelementptr inbounds i8, ptr %row, i64 %natural
  %first = load i8, ptr %forward
  %either = getelementptr inbounds i8, ptr %row, i64 %signed
  %second = load i8, ptr %either
  %sum = add i8 %first, %second
  ret i8 %sum
}
