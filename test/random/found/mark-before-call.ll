; A call with one argument has two operands, but is not the `d->f += n` that takes an early mark.
; RUN: %opt -passes='tricolor<refs=plain;check=on>' -S %s | FileCheck %s
target triple = "x86_64-unknown-linux-gnu"

declare ptr @make(ptr)

; CHECK: load ptr, ptr @make.link
; CHECK: call ptr %
; CHECK: store volatile i8 1
; CHECK-NEXT: store ptr %new
define ptr @replace(ptr %slot) {
  %old = load ptr, ptr %slot
  %new = call ptr @make(ptr null)
  store ptr %new, ptr %slot
  ret ptr %old
}
