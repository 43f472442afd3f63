; The no reference rule. Each write has its own object, so that none is already gray.
; RUN: %opt -passes='tricolor-coalesce<refs=plain>' -disable-output %s 2>&1 | FileCheck %s
; RUN: %opt -passes='tricolor<refs=plain>,tricolor-verify' -disable-output %s
; RUN: %opt -passes='tricolor<refs=plain;check=on>' -disable-output %s

@global = global i8 0
@table = constant [2 x ptr] [ptr @global, ptr @global]
@declared = external constant ptr
@variable = global [2 x ptr] zeroinitializer

; CHECK-LABEL: function elide_constants_and_roots{{$}}
define void @elide_constants_and_roots(ptr %d, i1 %c) {
  store ptr null, ptr %d ; CHECK-NEXT: insertion=no-reference
  store i64 123456789012345, ptr %d ; CHECK-NEXT: insertion=no-reference
  store <2 x ptr> zeroinitializer, ptr %d ; CHECK-NEXT: insertion=no-reference
  %root = select i1 %c, ptr @variable, ptr @global
  store ptr %root, ptr %d ; CHECK-NEXT: insertion=no-reference
  %entry = load ptr, ptr @table
  store ptr %entry, ptr %d ; CHECK-NEXT: insertion=no-reference
  call void @llvm.memcpy.p0.p0.i64(ptr %d, ptr @table, i64 16, i1 false) ; CHECK-NEXT: insertion=no-reference
  call void @llvm.memset.p0.i64(ptr %d, i8 0, i64 16, i1 false) ; CHECK-NEXT: insertion=no-reference
  ret void
}

; A fiber's stack may be a collected object, and an offset may be all of an address.
; CHECK-LABEL: function keep_locals_and_strays{{$}}
define void @keep_locals_and_strays(ptr %a, ptr %b, ptr %c, i64 %offset, i32 %small) {
  %stack = alloca i8
  store ptr %stack, ptr %a ; CHECK-NEXT: insertion=kept
  %far = getelementptr inbounds i8, ptr @global, i64 %offset
  store ptr %far, ptr %b ; CHECK-NEXT: insertion=kept
  %wide = sext i32 %small to i64
  %near = getelementptr inbounds i8, ptr @global, i64 %wide
  store ptr %near, ptr %c ; CHECK-NEXT: insertion=no-reference
  ret void
}

; Another file may set it at run time, as C++ does.
; CHECK-LABEL: function keep_from_declared_constant{{$}}
define void @keep_from_declared_constant(ptr %d) {
  %entry = load ptr, ptr @declared
  store ptr %entry, ptr %d ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function keep_from_variable{{$}}
define void @keep_from_variable(ptr %a, ptr %b, ptr %c) {
  %entry = load ptr, ptr @variable
  store ptr %entry, ptr %a ; CHECK-NEXT: insertion=kept
  call void @llvm.memcpy.p0.p0.i64(ptr %b, ptr @variable, i64 16, i1 false) ; CHECK-NEXT: insertion=kept
  store ptr inttoptr (i64 140000000000000 to ptr), ptr %c ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function floats{{$}}
define void @floats(ptr %a, ptr %b, double %x) {
  %sum = fadd double %x, 1.0
  store double %sum, ptr %a ; CHECK-NEXT: insertion=no-reference
  store double %x, ptr %b ; CHECK-NEXT: insertion=kept
  ret void
}

; The optimiser's form of `adds ? x + 1 : x`.
; CHECK-LABEL: function keep_sum_that_may_be_a_copy{{$}}
define void @keep_sum_that_may_be_a_copy(ptr %d, double %x, i1 %adds) {
  %step = select i1 %adds, double 1.0, double -0.0
  %sum = fadd double %x, %step
  store double %sum, ptr %d ; CHECK-NEXT: insertion=kept
  ret void
}

; The optimiser's forms of masks on a word's top bit.
; CHECK-LABEL: function keep_changed_sign{{$}}
define void @keep_changed_sign(ptr %a, ptr %b, ptr %c, ptr %d, double %x, double %y) {
  %cleared = call double @llvm.fabs.f64(double %x)
  store double %cleared, ptr %a ; CHECK-NEXT: insertion=kept
  %flipped = fneg double %x
  store double %flipped, ptr %b ; CHECK-NEXT: insertion=kept
  %sum = fadd double %y, 1.0
  %copied = call double @llvm.copysign.f64(double %x, double %sum)
  store double %copied, ptr %c ; CHECK-NEXT: insertion=kept
  %number = call double @llvm.copysign.f64(double %sum, double %x)
  store double %number, ptr %d ; CHECK-NEXT: insertion=no-reference
  ret void
}

; CHECK-LABEL: function elide_small_integers{{$}}
define void @elide_small_integers(ptr %d, i32 %n, i64 %word) {
  %wide = sext i32 %n to i64
  store i64 %wide, ptr %d ; CHECK-NEXT: insertion=no-reference
  %shifted = shl i64 %wide, 1
  %tagged = or i64 %shifted, 1
  store i64 %tagged, ptr %d ; CHECK-NEXT: insertion=no-reference
  %masked = and i64 %word, 4294967295
  store i64 %masked, ptr %d ; CHECK-NEXT: insertion=no-reference
  %top = lshr i64 %word, 32
  store i64 %top, ptr %d ; CHECK-NEXT: insertion=no-reference
  ret void
}

; CHECK-LABEL: function keep_one_bit_more{{$}}
define void @keep_one_bit_more(ptr %a, ptr %b, ptr %c, i64 %word, i48 %packed) {
  %masked = and i64 %word, 8589934591
  store i64 %masked, ptr %a ; CHECK-NEXT: insertion=kept
  %top = lshr i64 %word, 31
  store i64 %top, ptr %b ; CHECK-NEXT: insertion=kept
  %unpacked = zext i48 %packed to i64
  store i64 %unpacked, ptr %c ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function keep_tagging{{$}}
define void @keep_tagging(ptr %a, ptr %b, i64 %word) {
  %tagged = or i64 %word, 1
  store i64 %tagged, ptr %a ; CHECK-NEXT: insertion=kept
  %slot = getelementptr i8, ptr null, i64 %word
  store ptr %slot, ptr %b ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function keep_rebuilt_from_pieces{{$}}
define void @keep_rebuilt_from_pieces(ptr %a, ptr %b, ptr %c, i32 %high, i8 %byte, <2 x i32> %halves) {
  %wide = zext i32 %high to i64
  %up = shl i64 %wide, 32
  store i64 %up, ptr %a ; CHECK-NEXT: insertion=kept
  %small = zext i8 %byte to i64
  %scaled = mul i64 %small, 256
  store i64 %scaled, ptr %b ; CHECK-NEXT: insertion=kept
  %whole = bitcast <2 x i32> %halves to i64
  store i64 %whole, ptr %c ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function pieces{{$}}
define void @pieces(ptr %a, ptr %b, ptr %c, ptr %d, ptr %from, i64 %word) {
  %count = load i32, ptr %from
  %less = add i32 %count, -1
  store i32 %less, ptr %a ; CHECK-NEXT: insertion=no-reference
  %byte = load i8, ptr %from
  store i8 %byte, ptr %a ; CHECK-NEXT: insertion=kept
  %low = trunc i64 %word to i8
  %tagged = or i8 %low, 1
  store i8 %tagged, ptr %b ; CHECK-NEXT: insertion=kept
  %second = lshr i32 %count, 8
  %masked = and i32 %second, 255
  %piece = trunc i32 %masked to i8
  store i8 %piece, ptr %c ; CHECK-NEXT: insertion=kept
  %swapped = xor i8 %byte, 85
  store i8 %swapped, ptr %d ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function fields{{$}}
define void @fields(ptr %a, ptr %b, ptr %c, ptr %d, i32 %n, i64 %word, ptr %p) {
  store i32 %n, ptr %a, !tbaa !5 ; CHECK-NEXT: insertion=no-reference
  store i32 %n, ptr %a, !tbaa !6 ; CHECK-NEXT: insertion=kept
  store i64 %word, ptr %b, !tbaa !7 ; CHECK-NEXT: insertion=kept
  %address = ptrtoint ptr %p to i64
  %half = trunc i64 %address to i32
  store i32 %half, ptr %c, !tbaa !5 ; CHECK-NEXT: insertion=kept
  store i32 %n, ptr %d, !tbaa !7 ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function differences{{$}}
define void @differences(ptr %a, ptr %p, ptr %q) {
  %end = ptrtoint ptr %p to i64
  %start = ptrtoint ptr %q to i64
  %bytes = sub i64 %end, %start
  %elements = ashr exact i64 %bytes, 4
  store i64 %elements, ptr %a ; CHECK-NEXT: insertion=no-reference
  store i64 %bytes, ptr %a ; CHECK-NEXT: insertion=kept
  ret void
}

; A parser of digits can make any word. A tag cannot.
; CHECK-LABEL: function digits{{$}}
define void @digits(ptr %a, ptr %b, ptr %c, ptr %d, i1 %bit, i64 %place, double %real) {
  %digit = zext i1 %bit to i64
  %shifted = shl i64 %digit, 1
  %tagged = or i64 %shifted, 1
  store i64 %tagged, ptr %a ; CHECK-NEXT: insertion=no-reference
  %again = mul i64 %tagged, 10
  store i64 %again, ptr %b ; CHECK-NEXT: insertion=kept
  %placed = shl i64 %digit, %place
  store i64 %placed, ptr %c ; CHECK-NEXT: insertion=kept
  %whole = fptoui double %real to i64
  store i64 %whole, ptr %d ; CHECK-NEXT: insertion=kept
  ret void
}

; To clear a flag in a pointer's top bytes makes it a reference again.
; CHECK-LABEL: function top_bytes{{$}}
define void @top_bytes(ptr %a, ptr %b) {
  %top = getelementptr inbounds i8, ptr %a, i64 15
  store i8 1, ptr %top ; CHECK-NEXT: insertion=no-reference
  store i8 0, ptr %top ; CHECK-NEXT: insertion=kept
  %low = getelementptr inbounds i8, ptr %b, i64 8
  store i8 0, ptr %low ; CHECK-NEXT: insertion=no-reference
  %upper = getelementptr inbounds i8, ptr %b, i64 4
  %half = load i32, ptr %upper
  %even = and i32 %half, -2
  store i32 %even, ptr %upper ; CHECK-NEXT: insertion=no-reference
  %unflagged = and i32 %half, 2147483647
  store i32 %unflagged, ptr %upper ; CHECK-NEXT: insertion=kept
  %assigned = or i32 %unflagged, 1
  store i32 %assigned, ptr %upper ; CHECK-NEXT: insertion=already-gray
  ret void
}

; CHECK-LABEL: function int_pairs{{$}}
define void @int_pairs(ptr %a, ptr %b, ptr %c, ptr %d, i64 %word, i32 %x, i32 %y) {
  %shifted = lshr i64 %word, 32
  %upper = trunc i64 %shifted to i32
  store i32 %upper, ptr %a, !tbaa !5 ; CHECK-NEXT: insertion=kept
  %b4 = getelementptr inbounds i8, ptr %b, i64 4
  store i32 %x, ptr %b, !tbaa !5 ; CHECK-NEXT: insertion=kept
  store i32 %y, ptr %b4, !tbaa !5 ; CHECK-NEXT: insertion=already-gray
  %c4 = getelementptr inbounds i8, ptr %c, i64 4
  store i32 %x, ptr %c, !tbaa !5 ; CHECK-NEXT: insertion=no-reference
  store i32 7, ptr %c4, !tbaa !5 ; CHECK-NEXT: insertion=no-reference
  %d4 = getelementptr inbounds i8, ptr %d, i64 4
  %d8 = getelementptr inbounds i8, ptr %d, i64 8
  store i32 %x, ptr %d4, !tbaa !5 ; CHECK-NEXT: insertion=no-reference
  store i32 %y, ptr %d8, !tbaa !5 ; CHECK-NEXT: insertion=no-reference
  ret void
}

; CHECK-LABEL: function through_a_loop_and_calls{{$}}
define void @through_a_loop_and_calls(ptr %a, ptr %b, i64 %n, i64 %word) {
entry:
  br label %loop
loop:
  %i = phi i64 [0, %entry], [%next, %loop]
  %mixed = phi i64 [0, %entry], [%word, %loop]
  %next = call i64 @successor(i64 %i)
  %done = icmp eq i64 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  store i64 %next, ptr %a ; CHECK-NEXT: insertion=no-reference
  store i64 %mixed, ptr %b ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function successor{{$}}
define internal i64 @successor(i64 %i) {
  %next = add i64 %i, 1
  ret i64 %next
}

!0 = !{!"Simple C/C++ TBAA"}
!1 = !{!"omnipotent char", !0, i64 0}
!2 = !{!"int", !1, i64 0}
!3 = !{!"long", !1, i64 0}
!4 = !{!"record", !2, i64 0, !3, i64 8}
!5 = !{!4, !2, i64 0} ; an int field
!6 = !{!2, !2, i64 0} ; an int by itself
!7 = !{!4, !3, i64 8} ; a long field
