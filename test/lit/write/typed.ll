; Typed code: what C's types remove, what they cannot, and what is counted.
; RUN: %opt -passes='tricolor-coalesce<refs=typed;barrier=rc>' -disable-output %s 2>&1 | FileCheck %s
; RUN: %opt -passes='tricolor<refs=typed;barrier=rc>,tricolor-verify' -disable-output %s
; RUN: %opt -passes='tricolor<refs=typed;barrier=rc;check=on>' -disable-output %s

declare ptr addrspace(1) @tri_alloc(i64)
@root = global ptr addrspace(1) null

; CHECK-LABEL: function elide_data{{$}}
define void @elide_data(ptr addrspace(1) %d, i64 %key, double %real, i32 %n, ptr %text) {
  store i64 %key, ptr addrspace(1) %d, !tbaa !5 ; CHECK-NEXT: insertion=no-reference{{$}}
  store i32 %n, ptr addrspace(1) %d, !tbaa !9 ; CHECK-NEXT: insertion=no-reference{{$}}
  store ptr %text, ptr addrspace(1) %d, !tbaa !6 ; CHECK-NEXT: insertion=no-reference{{$}}
  store ptr addrspace(1) %d, ptr @root ; CHECK-NEXT: insertion=root-slot{{$}}
  ret void
}

; CHECK-LABEL: function keep_disguises{{$}}
define void @keep_disguises(ptr addrspace(1) %a, ptr addrspace(1) %b, ptr addrspace(1) %c,
                            ptr addrspace(1) %d, i64 %word, double %real, ptr %first_member, i8 %byte) {
  store i64 %word, ptr addrspace(1) %a, !tbaa !6 ; CHECK-NEXT: insertion=kept counts
  store double %real, ptr addrspace(1) %b, !tbaa !7 ; CHECK-NEXT: insertion=kept counts
  store ptr %first_member, ptr addrspace(1) %c, !tbaa !7 ; CHECK-NEXT: insertion=kept counts
  store i8 %byte, ptr addrspace(1) %d, !tbaa !7 ; CHECK-NEXT: insertion=kept counts
  ret void
}

; CHECK-LABEL: function keep_half_of_a_union{{$}}
define void @keep_half_of_a_union(ptr addrspace(1) %d, float %half) {
  store float %half, ptr addrspace(1) %d, !tbaa !7 ; CHECK-NEXT: insertion=kept
  ret void
}

; The record may be a member of a union, and overwrite a reference.
; RUN: %opt -passes='tricolor-colour<barrier=yuasa>' -disable-output %s 2>&1 \
; RUN:   | FileCheck %s --check-prefix=YUASA
; YUASA-LABEL: function elide_data{{$}}
; YUASA: store i64 %key, {{.*}} deletion=kept

; CHECK-LABEL: function keep_visible_cast{{$}}
define void @keep_visible_cast(ptr addrspace(1) %d, ptr addrspace(1) %v) {
  %word = ptrtoint ptr addrspace(1) %v to i64
  store i64 %word, ptr addrspace(1) %d, !tbaa !5 ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function keep_fat_pointer_metadata{{$}}
define void @keep_fat_pointer_metadata(ptr addrspace(1) %d) {
  store volatile i64 3, ptr addrspace(1) %d, !tbaa !5 ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function counts_outlive_the_card{{$}}
define void @counts_outlive_the_card(ptr addrspace(1) %d, ptr addrspace(1) %v) {
  store ptr addrspace(1) null, ptr addrspace(1) %d ; CHECK-NEXT: insertion=no-reference counts
  %new = call ptr addrspace(1) @tri_alloc(i64 16)
  store ptr addrspace(1) null, ptr addrspace(1) %new ; CHECK-NEXT: deletion=pre-null insertion=no-reference{{$}}
  store ptr addrspace(1) %v, ptr addrspace(1) %new ; CHECK-NEXT: deletion=pre-null insertion=fresh-destination counts
  store ptr addrspace(1) %d, ptr addrspace(1) %new ; CHECK-NEXT: size=8 insertion=fresh-destination counts
  ret void
}

; CHECK-LABEL: function counted{{$}}
define void @counted(ptr addrspace(1) %d, ptr addrspace(1) %v, i64 %word) {
  store ptr addrspace(1) %v, ptr addrspace(1) %d ; CHECK-NEXT: counts
  store atomic i64 %word, ptr addrspace(1) %d release, align 8 ; CHECK-NEXT: counts
  cmpxchg ptr addrspace(1) %d, i64 7, i64 %word seq_cst seq_cst ; CHECK-NEXT: counts
  call void @llvm.memcpy.p1.p1.i64(ptr addrspace(1) %d, ptr addrspace(1) %v, i64 16, i1 false) ; CHECK-NEXT: counts
  ret void
}

; RUN: %opt -passes='tricolor-lower<barrier=rc>' -S %s | FileCheck %s --check-prefix=IR
; IR-LABEL: define void @counted(
; IR: store volatile i8 1
; IR-NEXT: [[OLD:%.*]] = load volatile i64, ptr addrspace(1) [[D:%[0-9]+]]
; IR-NEXT: store ptr addrspace(1) %v, ptr addrspace(1) [[D]]
; IR: [[NEW:%.*]] = ptrtoint ptr addrspace(1) %v
; IR-NEXT: @tri_rt_count(ptr %{{.*}}, i64 [[OLD]], i64 [[NEW]])
; IR-NEXT: [[OLD:%.*]] = atomicrmw xchg ptr addrspace(1) [[D]], i64 %word release
; IR: @tri_rt_count(ptr %{{.*}}, i64 [[OLD]], i64 %word)
; IR: [[WON:%.*]] = extractvalue { i64, i1 } %{{.*}}, 1
; IR-NEXT: [[OLD:%.*]] = select i1 [[WON]], i64 7, i64 0
; IR-NEXT: [[NEW:%.*]] = select i1 [[WON]], i64 %word, i64 0
; IR: @tri_rt_count(ptr %{{.*}}, i64 [[OLD]], i64 [[NEW]])
; IR: @tri_wrap_memcpy(


; This is what a memcpy of four bytes becomes.
; CHECK-LABEL: function keep_half_without_a_tag{{$}}
define void @keep_half_without_a_tag(ptr addrspace(1) %d, i32 %half) {
  store i32 %half, ptr addrspace(1) %d ; CHECK-NEXT: insertion=kept counts
  ret void
}
!0 = !{!"Simple C/C++ TBAA"}
!1 = !{!"omnipotent char", !0, i64 0}
!2 = !{!"long", !1, i64 0}
!3 = !{!"any pointer", !1, i64 0}
!4 = !{!"record", !2, i64 0, !3, i64 8}
!5 = !{!4, !2, i64 0} ; a long field
!6 = !{!4, !3, i64 8} ; a pointer field
!7 = !{!1, !1, i64 0} ; a member of a union
!8 = !{!"int", !1, i64 0}
!9 = !{!8, !8, i64 0}
