; What pieces=off and integers=off remove, and what they must not.
; RUN: %opt -passes='tricolor-coalesce<refs=plain;pieces=off;integers=off>' -disable-output %s 2>&1 \
; RUN:   | FileCheck %s
; RUN: %opt -passes='tricolor-coalesce<refs=plain>' -disable-output %s 2>&1 | not grep no-reference
; RUN: %opt -passes='tricolor<refs=plain;pieces=off;integers=off;check=on>' -disable-output %s

declare { i64, i1 } @llvm.sadd.with.overflow.i64(i64, i64)

; CHECK-LABEL: function elide_pieces{{$}}
define void @elide_pieces(ptr %d, ptr %e, i8 %byte, i32 %half) {
  store i8 %byte, ptr %d ; CHECK-NEXT: insertion=no-reference
  store i32 %half, ptr %e ; CHECK-NEXT: insertion=no-reference
  ret void
}

; CHECK-LABEL: function keep_cut_pointer_and_vector{{$}}
define void @keep_cut_pointer_and_vector(ptr %d, ptr %e, ptr %s, <8 x i8> %bytes) {
  %half = ptrtoint ptr %s to i32
  store i32 %half, ptr %d ; CHECK-NEXT: insertion=kept
  store <8 x i8> %bytes, ptr %e ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function elide_integers{{$}}
define void @elide_integers(ptr %d, ptr %e, ptr %f, i64 %size) {
  %total = load i64, ptr %d
  %more = add i64 %total, %size
  store i64 %more, ptr %d ; CHECK-NEXT: insertion=no-reference
  store i64 %size, ptr %e, !tbaa !0 ; CHECK-NEXT: insertion=no-reference
  %checked = call { i64, i1 } @llvm.sadd.with.overflow.i64(i64 %total, i64 %size)
  %sum = extractvalue { i64, i1 } %checked, 0
  store i64 %sum, ptr %f ; CHECK-NEXT: insertion=no-reference
  ret void
}

; A copy of a union, with or without `if (is_number) number++`, and a pointer's own arithmetic.
; CHECK-LABEL: function keep_disguises{{$}}
define void @keep_disguises(ptr %d, ptr %e, ptr %f, ptr %s, i1 %is_number) {
  %word = load i64, ptr %s
  store i64 %word, ptr %d ; CHECK-NEXT: insertion=kept
  %step = zext i1 %is_number to i64
  %stepped = add i64 %word, %step
  store i64 %stepped, ptr %e ; CHECK-NEXT: insertion=kept
  %address = ptrtoint ptr %s to i64
  store i64 %address, ptr %f, !tbaa !0 ; CHECK-NEXT: insertion=kept
  ret void
}

!0 = !{!1, !1, i64 0}
!1 = !{!"long", !2, i64 0}
!2 = !{!"root"}
