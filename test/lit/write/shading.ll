; The rules for shading barriers: pre-null and fresh value. Each half goes by itself.
; RUN: %opt -passes='tricolor-coalesce<refs=plain;barrier=hybrid>' -disable-output %s 2>&1 | FileCheck %s
; RUN: %opt -passes='tricolor<refs=plain;barrier=hybrid>,tricolor-verify' -disable-output %s
; RUN: %opt -passes='tricolor<refs=plain;barrier=hybrid;check=on>' -disable-output %s

declare ptr @GC_malloc(i64)
declare ptr @constructor() "tricolor-allocator"
declare void @escape(ptr)
declare i32 @_setjmp(ptr) returns_twice

; CHECK-LABEL: function first_and_second_stores{{$}}
define void @first_and_second_stores(ptr %v) {
  %new = call ptr @GC_malloc(i64 16)
  %child = call ptr @GC_malloc(i64 16)
  store ptr %v, ptr %new ; CHECK-NEXT: deletion=pre-null insertion=kept
  %second = getelementptr inbounds i8, ptr %new, i64 8
  store ptr %child, ptr %second ; CHECK-NEXT: deletion=pre-null insertion=fresh-value
  store ptr null, ptr %new ; CHECK-NEXT: deletion=kept insertion=no-reference
  ret void
}

; CHECK-LABEL: function keep_escaped{{$}}
define void @keep_escaped(ptr %v) {
  %new = call ptr @GC_malloc(i64 16)
  call void @escape(ptr %new)
  store ptr %v, ptr %new ; CHECK-NEXT: deletion=kept
  ret void
}

; CHECK-LABEL: function keep_published{{$}}
define void @keep_published(ptr %v, ptr %holder) {
  %new = call ptr @GC_malloc(i64 16)
  store ptr %new, ptr %holder ; CHECK-NEXT: deletion=kept insertion=fresh-value
  store ptr %v, ptr %new ; CHECK-NEXT: deletion=kept
  ret void
}

; CHECK-LABEL: function keep_after_unknown_index{{$}}
define void @keep_after_unknown_index(ptr %v, i64 %i) {
  %new = call ptr @GC_malloc(i64 64)
  %any = getelementptr inbounds ptr, ptr %new, i64 %i
  store ptr %v, ptr %any ; CHECK-NEXT: deletion=kept
  store ptr %v, ptr %new ; CHECK-NEXT: deletion=kept
  ret void
}

; CHECK-LABEL: function keep_after_copy{{$}}
define void @keep_after_copy(ptr %v) {
  %new = call ptr @GC_malloc(i64 64)
  call void @llvm.memcpy.p0.p0.i64(ptr %new, ptr %v, i64 16, i1 false) ; CHECK-NEXT: deletion=pre-null
  %inside = getelementptr inbounds i8, ptr %new, i64 8
  store ptr %v, ptr %inside ; CHECK-NEXT: deletion=kept
  %beyond = getelementptr inbounds i8, ptr %new, i64 16
  store ptr %v, ptr %beyond ; CHECK-NEXT: deletion=pre-null
  ret void
}

; CHECK-LABEL: function keep_in_a_loop{{$}}
define void @keep_in_a_loop(ptr %v) {
entry:
  %new = call ptr @GC_malloc(i64 16)
  br label %loop
loop:
  store ptr %v, ptr %new ; CHECK-NEXT: deletion=kept
  br label %loop
}

; CHECK-LABEL: function keep_from_a_constructor{{$}}
define void @keep_from_a_constructor(ptr %v) {
  %new = call ptr @constructor()
  store ptr %v, ptr %new ; CHECK-NEXT: deletion=kept
  ret void
}

; CHECK-LABEL: function keep_after_setjmp{{$}}
define void @keep_after_setjmp(ptr %d, ptr %v, ptr %buffer) {
  %new = call ptr @GC_malloc(i64 16)
  call i32 @_setjmp(ptr %buffer)
  store ptr %v, ptr %new ; CHECK-NEXT: deletion=kept
  store ptr %new, ptr %d ; CHECK-NEXT: deletion=kept insertion=kept
  ret void
}

; CHECK-LABEL: function keep_fresh_or_old{{$}}
define void @keep_fresh_or_old(ptr %d, ptr %old, i1 %c) {
  %new = call ptr @GC_malloc(i64 16)
  %either = select i1 %c, ptr %new, ptr %old
  store ptr %either, ptr %d ; CHECK-NEXT: deletion=kept insertion=kept
  ret void
}

; CHECK-LABEL: function keep_clearing{{$}}
define void @keep_clearing(ptr %d, i64 %size) {
  store i8 0, ptr %d ; CHECK-NEXT: deletion=kept insertion=no-reference
  call void @llvm.memset.p0.i64(ptr %d, i8 0, i64 %size, i1 false) ; CHECK-NEXT: deletion=kept
  ret void
}

; CHECK-LABEL: function neighbours{{$}}
define void @neighbours(ptr %a, ptr %b, ptr %v) {
  store ptr %v, ptr %a ; CHECK-NEXT: insertion=kept{{$}}
  store ptr %v, ptr %b ; CHECK-NEXT: merged
  %loaded = load ptr, ptr %v
  store ptr %loaded, ptr %a ; CHECK-NEXT: insertion=kept{{$}}
  %object = load ptr, ptr %b
  store ptr %v, ptr %object ; CHECK-NEXT: insertion=kept{{$}}
  call void @escape(ptr null)
  store ptr %v, ptr %a ; CHECK-NEXT: insertion=kept{{$}}
  ret void
}
