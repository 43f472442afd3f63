; RUN: %opt -S -passes='tricolor-precise-roots<roots=precise>' -mtriple=x86_64-linux-gnu %s -o %t.ll
; RUN: FileCheck %s < %t.ll
; RUN: %llc < %t.ll | FileCheck %s --check-prefix=X86
; RUN: %opt -passes='tricolor-precise-roots<roots=precise>' -mtriple=aarch64-linux-gnu %s | %llc \
; RUN:   | FileCheck %s --check-prefix=ARM
; RUN: not %opt -passes='tricolor<roots=precise>' -mtriple=riscv64-linux-gnu -disable-output %s 2>&1 \
; RUN:   | FileCheck %s --check-prefix=ERROR
; ERROR: roots=precise supports x86-64 and AArch64 Linux

declare void @collect()
declare void @use(...)
declare i32 @setjmp(ptr) returns_twice
declare void @longjmp(ptr, i32) noreturn
declare i32 @personality(...)

; CHECK-LABEL: @live(
; CHECK: store volatile ptr addrspace(1) %after,
; CHECK-NEXT: getelementptr
; CHECK-NEXT: store volatile double %disguised,
; CHECK-NEXT: getelementptr i8, ptr %record, i64 24
; CHECK-NEXT: store volatile i64 16,
; CHECK: store volatile ptr %record, ptr addrspace(257)
; CHECK-NEXT: call void @collect()
; CHECK-NEXT: [[CALLER:%[0-9]+]] = load volatile ptr, ptr %record
; CHECK: store volatile ptr [[CALLER]], ptr addrspace(257)
; The skipped part ends where the saved registers begin.
; X86-LABEL: live:
; X86: movq %rsp, %rbp
; X86-COUNT-5: pushq
; X86-NOT: pushq
; X86: {{addq \$-40,|leaq -40\(%rbp\),}}
; ARM-LABEL: live:
; ARM: stp d15, d14, [sp, #[[#SAVED:]]]
; ARM: add x29, sp, #[[#SAVED + 64]]
; ARM: sub {{x[0-9]+}}, x29, #64
define void @live(ptr addrspace(1) %before, ptr addrspace(1) %after, double %disguised, i32 %narrow) {
  %number = load i64, ptr addrspace(1) %before
  %product = mul i64 %number, 3
  call void @collect()
  call void (...) @use(ptr addrspace(1) %after, double %disguised, i64 %product, i32 %narrow)
  ret void
}

; CHECK-LABEL: @round_a_loop(
; CHECK: store volatile ptr addrspace(1) %object,
; CHECK: call void @collect()
define void @round_a_loop(ptr addrspace(1) %object, i1 %again) {
  br label %loop
loop:
  store i8 0, ptr addrspace(1) %object
  call void @collect()
  br i1 %again, label %loop, label %exit
exit:
  ret void
}

; CHECK-LABEL: @slots(
; CHECK-NEXT: %record = alloca [48 x i8]
; CHECK-NOT: alloca
; CHECK: %integer = alloca i64
; CHECK-NEXT: %lent_integer = alloca i64
define void @slots(ptr addrspace(1) %object) {
  %reference = alloca ptr addrspace(1)
  %union = alloca { double }
  %integer = alloca i64
  %lent_integer = alloca i64
  store volatile ptr addrspace(1) %object, ptr %reference
  store volatile i64 4096, ptr %integer
  call void (...) @use(ptr %union, ptr %lent_integer)
  ret void
}

; CHECK-LABEL: @stack_arguments(
; CHECK-NEXT: call void (...) @use
define void @stack_arguments(i64 %a) {
  call void (...) @use(i64 %a, i64 %a, i64 %a, i64 %a, i64 %a, i64 %a, i64 %a)
  ret void
}

; CHECK-LABEL: @dynamic(
; CHECK-NOT: %record
define void @dynamic(i64 %n) {
  %array = alloca ptr addrspace(1), i64 %n
  call void (...) @use(ptr %array)
  ret void
}

; CHECK-LABEL: @jumps(
; CHECK-NOT: store volatile ptr %record
; CHECK: @setjmp
; CHECK-NEXT: load volatile ptr, ptr %record
; CHECK-NOT: store volatile ptr %record
; CHECK: store volatile ptr null, ptr addrspace(257)
; CHECK-NEXT: @longjmp
define void @jumps(ptr %buffer) {
  call i32 @setjmp(ptr %buffer)
  call void @collect()
  call void @longjmp(ptr %buffer, i32 1)
  unreachable
}

; CHECK-LABEL: @unwinds(
; CHECK: store volatile ptr addrspace(1) %object,
; CHECK: invoke
; CHECK: returned:
; CHECK-NEXT: load volatile ptr, ptr %record
; CHECK: cleanup
; CHECK-NEXT: load volatile ptr, ptr %record
; CHECK: store volatile ptr null, ptr addrspace(257)
; CHECK-NEXT: resume
define void @unwinds(ptr addrspace(1) %object) personality ptr @personality {
  invoke void @collect() to label %returned unwind label %thrown
returned:
  ret void
thrown:
  %exception = landingpad { ptr, i32 } cleanup
  store i8 0, ptr addrspace(1) %object
  resume { ptr, i32 } %exception
}
