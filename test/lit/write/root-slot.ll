; The root slot and leaf destination rules.
; RUN: %opt -passes='tricolor-coalesce<refs=plain>' -disable-output %s 2>&1 | FileCheck %s
; RUN: %opt -passes='tricolor<refs=plain>,tricolor-verify' -disable-output %s
; RUN: %opt -passes='tricolor<refs=plain;check=on>' -disable-output %s

@global = global [4 x ptr] zeroinitializer
@local = thread_local global ptr null
declare ptr @GC_malloc_atomic(i64)
declare ptr @llvm.threadlocal.address.p0(ptr)

; CHECK-LABEL: function elide_roots{{$}}
define void @elide_roots(ptr %v, i64 %i, i1 %c, ptr byval([2 x ptr]) %copy) {
  %stack = alloca [4 x ptr]
  %slot = getelementptr inbounds ptr, ptr %stack, i64 %i
  store ptr %v, ptr %slot ; CHECK-NEXT: insertion=root-slot
  store ptr %v, ptr getelementptr (i8, ptr @global, i64 8) ; CHECK-NEXT: insertion=root-slot
  %mine = call ptr @llvm.threadlocal.address.p0(ptr @local)
  store ptr %v, ptr %mine ; CHECK-NEXT: insertion=root-slot
  store ptr %v, ptr %copy ; CHECK-NEXT: insertion=root-slot
  %either = select i1 %c, ptr %stack, ptr @global
  store ptr %v, ptr %either ; CHECK-NEXT: insertion=root-slot
  call void @only_given_roots(ptr %stack, ptr %v)
  call void @only_given_roots(ptr @global, ptr %v)
  ret void
}

; CHECK-LABEL: function only_given_roots{{$}}
define internal void @only_given_roots(ptr %out, ptr %v) {
  store ptr %v, ptr %out ; CHECK-NEXT: insertion=root-slot
  ret void
}

; CHECK-LABEL: function keep_stack_or_heap{{$}}
define void @keep_stack_or_heap(ptr %heap, ptr %v, i1 %c) {
  %stack = alloca ptr
  %either = select i1 %c, ptr %stack, ptr %heap
  store ptr %v, ptr %either ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function keep_returned_struct{{$}}
define void @keep_returned_struct(ptr sret(ptr) %result, ptr %v) {
  store ptr %v, ptr %result ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function keep_offset_from_null{{$}}
define void @keep_offset_from_null(i64 %address, ptr %v) {
  %slot = getelementptr i8, ptr null, i64 %address
  store ptr %v, ptr %slot ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function keep_offset_from_null_through_select{{$}}
define void @keep_offset_from_null_through_select(i64 %address, ptr %v, i1 %c) {
  %slot = getelementptr i8, ptr null, i64 %address
  %either = select i1 %c, ptr %slot, ptr @global
  store ptr %v, ptr %either ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function keep_embedded_address{{$}}
define void @keep_embedded_address(ptr %v) {
  store ptr %v, ptr inttoptr (i64 140000000000000 to ptr) ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function elide_leaf{{$}}
define void @elide_leaf(i64 %size, i64 %i, i8 %byte) {
  %text = call ptr @GC_malloc_atomic(i64 %size)
  %slot = getelementptr inbounds i8, ptr %text, i64 %i
  store i8 %byte, ptr %slot ; CHECK-NEXT: insertion=leaf-destination
  ret void
}

; CHECK-LABEL: function keep_strays{{$}}
define void @keep_strays(ptr %v, i64 %offset, ptr %new, ptr %old, i8 %letter) {
  %far = getelementptr inbounds i8, ptr @global, i64 %offset
  store i8 %letter, ptr %far ; CHECK-NEXT: insertion=root-slot
  store ptr %v, ptr %far ; CHECK-NEXT: insertion=kept
  %to = ptrtoint ptr %new to i64
  %from = ptrtoint ptr %old to i64
  %distance = sub i64 %to, %from
  %leaf = call ptr @GC_malloc_atomic(i64 16)
  %moved = getelementptr inbounds i8, ptr %leaf, i64 %distance
  store ptr %v, ptr %moved ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function ring_of_steps{{$}}
define void @ring_of_steps(ptr %d, i64 %i) {
  ret void
unreached:
  %ring = getelementptr inbounds i8, ptr %ring, i64 %i
  store ptr %d, ptr %ring ; CHECK-NEXT: insertion=
  br label %unreached
}
