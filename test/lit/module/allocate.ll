; RUN: %opt -passes='tricolor-allocators<refs=plain>,tricolor-inline-allocation<refs=plain>' \
; RUN:   -mtriple=x86_64-linux-gnu %s -o %t.bc
; RUN: %llc -relocation-model=pic < %t.bc | FileCheck %s
; RUN: %opt -O2 %t.bc | %llc | FileCheck %s --check-prefix=AGAIN
; RUN: %opt -passes='tricolor-inline-allocation<refs=plain>' -mtriple=aarch64-linux-gnu %s \
; RUN:   | %llc | FileCheck %s --check-prefix=ARM
; RUN: %opt -S -passes='tricolor-inline-allocation<inline-allocation=off>' \
; RUN:   -mtriple=x86_64-linux-gnu %s | FileCheck %s --check-prefix=OFF --implicit-check-not=thunk
; RUN: %opt -S -passes='tricolor-inline-allocation<refs=plain>' -mtriple=riscv64-linux-gnu %s \
; RUN:   | FileCheck %s --check-prefix=OFF --implicit-check-not=thunk
; OFF: call ptr @tri_alloc(i64 16)

declare ptr @tri_alloc(i64)
declare ptr @GC_malloc_atomic(i64)
declare ptr @GC_malloc(...)
declare void @yield(ptr)
declare void @abort() noreturn

; Six instructions, and only the slow path tests for null.
; CHECK-LABEL: smallest:
; CHECK: movq tri_rt_runs@GOTTPOFF(%rip), [[RUNS:%r..]]
; CHECK: movq %fs:([[RUNS]]), %rax
; CHECK-NEXT: cmpq %fs:8([[RUNS]]), %rax
; CHECK-NEXT: jae
; CHECK: movq %fs:16([[RUNS]]), [[STEP:%r..]]
; CHECK-NEXT: addq [[STEP]], %fs:([[RUNS]])
; CHECK-NOT: test
; CHECK: retq
; CHECK: callq tri_rt_refill.thunk
; CHECK-NEXT: testq %rax, %rax
define ptr @smallest() {
  %object = call ptr @tri_alloc(i64 16)
  %failed = icmp eq ptr %object, null
  br i1 %failed, label %give_up, label %go_on
give_up:
  call void @abort()
  unreachable
go_on:
  ret ptr %object
}

; CHECK-LABEL: largest_leaf:
; CHECK: movq %fs:936(
; CHECK: movl $39, %edi
define ptr @largest_leaf() {
  %object = call ptr @GC_malloc_atomic(i64 255)
  ret ptr %object
}

; CHECK-LABEL: not_inlined:
; CHECK-NOT: %fs
; CHECK: callq tri_alloc
define void @not_inlined() {
  call ptr @tri_alloc(i64 256)
  ret void
}

; CHECK-LABEL: any_size:
; CHECK: cmpq $255, %rdi
; CHECK: shrq $4,
; CHECK: cmpq %fs:8(
; CHECK: callq tri_alloc
define ptr @any_size(i64 %size) {
  %object = call ptr @tri_alloc(i64 %size)
  ret ptr %object
}

; CHECK-LABEL: old_style:
; CHECK: movq %fs:120(
define ptr @old_style() {
  %object = call ptr (i32, ...) @GC_malloc(i32 17)
  ret ptr %object
}

; A fiber may come back from @yield on another thread.
; AGAIN-LABEL: across_a_call:
; AGAIN-NOT: %fs:0,
; AGAIN: cmpq %fs:8(
; AGAIN: callq *yield.link
; AGAIN: cmpq %fs:104(
; ARM-LABEL: across_a_call:
; ARM: mrs {{x[0-9]+}}, TPIDR_EL0
; ARM: bl yield
; ARM: mrs {{x[0-9]+}}, TPIDR_EL0
define ptr @across_a_call() {
  %first = call ptr @tri_alloc(i64 16)
  call void @yield(ptr %first)
  %second = call ptr @tri_alloc(i64 0)
  ret ptr %second
}

; The call site remembers where its layout's run lies among the thread's.
; CHECK-LABEL: with_layout:
; CHECK-DAG: movq tricolor.place(%rip)
; CHECK-DAG: movq tri_rt_lanes@GOTTPOFF(%rip)
; CHECK: callq tri_rt_new_one_at.thunk
declare ptr @tri_rt_new_one(ptr)
define ptr @with_layout(ptr %layout) {
  %object = call ptr @tri_rt_new_one(ptr %layout)
  ret ptr %object
}
