; The printers, and running twice.
; RUN: %opt -passes='tricolor-find<refs=plain>' -disable-output %s 2>&1 | FileCheck %s --check-prefix=FIND
; RUN: %opt -passes='tricolor-colour<refs=plain>' -disable-output %s 2>&1 | FileCheck %s --check-prefix=COLOUR
; RUN: %opt -passes='tricolor<refs=plain;count=on>' -S < %s > %t.once
; RUN: %opt -passes='tricolor<refs=plain;count=on>,tricolor,tricolor-lower' -S < %s | diff - %t.once

; Linked with code that has no barriers yet, it must not swallow that code.
; RUN: echo 'define void @set(ptr %%d, ptr %%v) { store ptr %%v, ptr %%d  ret void }' > %t.set.ll
; RUN: llvm-link %t.once %t.set.ll | %opt -passes='lto<O2>' -S | FileCheck %s --check-prefix=LINKED
; LINKED: load ptr, ptr @set.link
; LINKED: define void @set(
; LINKED: store volatile i8 1

declare ptr @GC_malloc(i64)
declare void @set(ptr, ptr)

; FIND: function f
; FIND-NEXT: store ptr %new, ptr %d{{.*}} ; store size=8{{$}}
; FIND-NEXT: @llvm.memset{{.*}} ; fill{{$}}

; COLOUR: ptr %d ; may_be_black may_be_white{{$}}
; COLOUR: %stack = {{.*}} ; may_be_white root{{$}}
; COLOUR-NEXT: %new = {{.*}} ; may_be_white fresh{{$}}
; COLOUR-NEXT: %byte = {{.*}} ; no_reference may_be_piece{{$}}
; COLOUR-NEXT: store {{.*}} insertion=kept
define void @f(ptr %d, i64 %size) {
  %stack = alloca ptr
  %new = call ptr @GC_malloc(i64 16)
  %byte = load i8, ptr %d
  store ptr %new, ptr %d
  call void @llvm.memset.p0.i64(ptr %stack, i8 0, i64 %size, i1 false)
  call void @set(ptr %d, ptr %d)
  ret void
}
