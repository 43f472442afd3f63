; The fresh destination rule, inside a function and across calls.
; RUN: %opt -passes='tricolor-coalesce<refs=plain>' -disable-output %s 2>&1 | FileCheck %s
; RUN: %opt -passes='tricolor<refs=plain>,tricolor-verify' -disable-output %s
; RUN: %opt -passes='tricolor<refs=plain;check=on>' -disable-output %s

declare ptr @GC_malloc(i64)
declare ptr @GC_realloc(ptr, i64)
declare ptr @declared(i64) "tricolor-allocator"
declare ptr @declared_with_size(i64, i64) "tricolor-allocator" allocsize(0, 1)
declare void @escape(ptr)
declare i32 @_setjmp(ptr) returns_twice

; CHECK-LABEL: function elide_across_calls_and_escapes{{$}}
define void @elide_across_calls_and_escapes(ptr %v, i64 %i) {
  %new = call ptr @GC_malloc(i64 1024)
  call void @escape(ptr %new)
  %other = call ptr @GC_malloc(i64 16)
  %slot = getelementptr inbounds ptr, ptr %new, i64 %i
  store ptr %other, ptr %slot ; CHECK-NEXT: insertion=fresh-destination
  call void @llvm.memcpy.p0.p0.i64(ptr %new, ptr %v, i64 %i, i1 false) ; CHECK-NEXT: insertion=fresh-destination
  ret void
}

; CHECK-LABEL: function keep_one_byte_larger{{$}}
define void @keep_one_byte_larger(ptr %v, i64 %i) {
  %new = call ptr @GC_malloc(i64 1025)
  %slot = getelementptr inbounds ptr, ptr %new, i64 %i
  store ptr %v, ptr %slot ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function window_of_unknown_size{{$}}
define void @window_of_unknown_size(ptr %v, i64 %size) {
  %new = call ptr @GC_malloc(i64 %size)
  %last = getelementptr inbounds i8, ptr %new, i64 248
  store ptr %v, ptr %last ; CHECK-NEXT: insertion=fresh-destination
  %beyond = getelementptr inbounds i8, ptr %new, i64 256
  store ptr %v, ptr %beyond ; CHECK-NEXT: insertion=kept
  call void @llvm.memcpy.p0.p0.i64(ptr %new, ptr %v, i64 %size, i1 false) ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function keep_walk_through_large{{$}}
define void @keep_walk_through_large(ptr %v, i64 %size) {
entry:
  %new = call ptr @GC_malloc(i64 %size)
  br label %loop
loop:
  %slot = phi ptr [%new, %entry], [%next, %loop]
  store ptr %v, ptr %slot ; CHECK-NEXT: insertion=kept
  call void @escape(ptr null)
  %next = getelementptr inbounds i8, ptr %slot, i64 8
  br label %loop
}

; CHECK-LABEL: function merges{{$}}
define void @merges(ptr %v, ptr %old, i1 %c) {
entry:
  %first = call ptr @GC_malloc(i64 16)
  br label %loop
loop:
  %tail = phi ptr [%first, %entry], [%new, %loop]
  %new = call ptr @GC_malloc(i64 16)
  store ptr %new, ptr %tail ; CHECK-NEXT: insertion=fresh-destination
  %either = select i1 %c, ptr %new, ptr %old
  store ptr %v, ptr %either ; CHECK-NEXT: insertion=kept
  br label %loop
}

; CHECK-LABEL: function tags{{$}}
define void @tags(ptr %v, i1 %c, i64 %n) {
  %new = call ptr @GC_malloc(i64 16)
  %word = ptrtoint ptr %new to i64
  %tagged = or i64 %word, 1
  %merged = select i1 %c, i64 %tagged, i64 %word
  %untagged = and i64 %merged, -8
  %again = inttoptr i64 %untagged to ptr
  store ptr %v, ptr %again ; CHECK-NEXT: insertion=fresh-destination
  %outside = add i64 %word, -1
  %unheld = select i1 %c, i64 %outside, i64 %word
  %back = add i64 %unheld, 1
  %lost = inttoptr i64 %back to ptr
  store ptr %v, ptr %lost ; CHECK-NEXT: insertion=kept
  %anywhere = add i64 %word, %n
  %wild = inttoptr i64 %anywhere to ptr
  store ptr %v, ptr %wild ; CHECK-NEXT: insertion=kept
  %indexed = getelementptr inbounds ptr, ptr %new, i64 %n
  %computed = select i1 %c, ptr %indexed, ptr %new
  store ptr %v, ptr %computed ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function keep_reloaded_or_reallocated{{$}}
define void @keep_reloaded_or_reallocated(ptr %v, ptr %holder) {
  %loaded = load ptr, ptr %holder
  store ptr %v, ptr %loaded ; CHECK-NEXT: insertion=kept
  %moved = call ptr @GC_realloc(ptr %holder, i64 16)
  store ptr %v, ptr %moved ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function around_setjmp{{$}}
define void @around_setjmp(ptr %v, ptr %buffer) {
  %new = call ptr @GC_malloc(i64 16)
  store ptr %v, ptr %new ; CHECK-NEXT: insertion=fresh-destination
  call i32 @_setjmp(ptr %buffer)
  store ptr %v, ptr %new ; CHECK-NEXT: insertion=kept
  %later = call ptr @GC_malloc(i64 16)
  store ptr %v, ptr %later ; CHECK-NEXT: insertion=fresh-destination
  ret void
}

; CHECK-LABEL: function xmalloc{{$}}
define internal ptr @xmalloc(i64 %size) {
  %new = call ptr @GC_malloc(i64 %size)
  ret ptr %new
}

; CHECK-LABEL: function recursive{{$}}
define dso_local ptr @recursive(i1 %c) {
  br i1 %c, label %again, label %leaf
again:
  %deeper = call ptr @recursive(i1 false)
  ret ptr %deeper
leaf:
  %new = call ptr @xmalloc(i64 16)
  ret ptr %new
}

; CHECK-LABEL: function replaceable{{$}}
define weak dso_local ptr @replaceable() {
  %new = call ptr @GC_malloc(i64 16)
  ret ptr %new
}

; CHECK-LABEL: function preemptible{{$}}
define ptr @preemptible() {
  %new = call ptr @GC_malloc(i64 16)
  ret ptr %new
}

; CHECK-LABEL: function results{{$}}
define void @results(ptr %v, i1 %c, i64 %i) {
  %a = call ptr @recursive(i1 %c)
  store ptr %v, ptr %a ; CHECK-NEXT: insertion=fresh-destination
  %b = call ptr @declared(i64 16)
  store ptr %v, ptr %b ; CHECK-NEXT: insertion=fresh-destination
  %sized = call ptr @declared_with_size(i64 8, i64 128)
  %slot = getelementptr inbounds ptr, ptr %sized, i64 %i
  store ptr %v, ptr %slot ; CHECK-NEXT: insertion=fresh-destination
  %large = call ptr @declared_with_size(i64 8, i64 129)
  %far = getelementptr inbounds ptr, ptr %large, i64 %i
  store ptr %v, ptr %far ; CHECK-NEXT: insertion=kept
  %weak = call ptr @replaceable()
  store ptr %v, ptr %weak ; CHECK-NEXT: insertion=kept
  %shared = call ptr @preemptible()
  store ptr %v, ptr %shared ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function arguments{{$}}
define void @arguments(ptr %v, ptr %old) {
  %new = call ptr @GC_malloc(i64 16)
  call void @always_fresh(ptr %new, ptr %v)
  call void @once_old(ptr %new, ptr %v)
  call void @once_old(ptr %old, ptr %v)
  call void @exported(ptr %new, ptr %v)
  call void @address_taken(ptr %new, ptr %v)
  call void @passed_to_itself(ptr %new, ptr @passed_to_itself)
  call void @escape(ptr @address_taken)
  ret void
}

; CHECK-LABEL: function always_fresh{{$}}
define internal void @always_fresh(ptr %d, ptr %v) {
  store ptr %v, ptr %d ; CHECK-NEXT: insertion=fresh-destination
  ret void
}

; CHECK-LABEL: function once_old{{$}}
define internal void @once_old(ptr %d, ptr %v) {
  store ptr %v, ptr %d ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function exported{{$}}
define dso_local void @exported(ptr %d, ptr %v) {
  store ptr %v, ptr %d ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function address_taken{{$}}
define internal void @address_taken(ptr %d, ptr %v) {
  store ptr %v, ptr %d ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function passed_to_itself{{$}}
define internal void @passed_to_itself(ptr %d, ptr %function) {
  call void @escape(ptr %function)
  %v = load ptr, ptr %function
  store ptr %v, ptr %d ; CHECK-NEXT: insertion=kept
  ret void
}

; CHECK-LABEL: function realloc_is_fresh_only_from_null{{$}}
define void @realloc_is_fresh_only_from_null(ptr %old, ptr %s) {
  %new = call ptr @GC_realloc(ptr null, i64 32)
  store ptr %s, ptr %new ; CHECK-NEXT: insertion=fresh-destination
  %grown = call ptr @GC_realloc(ptr %old, i64 32)
  store ptr %s, ptr %grown ; CHECK-NEXT: insertion=kept
  ret void
}
