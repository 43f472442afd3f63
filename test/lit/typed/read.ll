; Where the read barrier goes, and where it does not. 1878851585 is TRI_RELOCATING_FLAG.
; RUN: %opt -S -passes='tricolor-read-barriers<moving=on>' %s | FileCheck %s --implicit-check-not=1878851585
; RUN: %opt -passes='tricolor<moving=on>,default<O2>' %s | %llc | FileCheck %s --check-prefix=X86
; RUN: %opt -passes='tricolor-read-barriers<moving=on>' -pass-remarks=tricolor \
; RUN:   -pass-remarks-missed=tricolor -disable-output %s 2>&1 | FileCheck %s --check-prefix=REMARK
; RUN: %opt -S -passes='tricolor-read-barriers<moving=on;count=on;check=on>' %s | FileCheck %s --check-prefix=AUDIT
; RUN: %opt -S -passes='tricolor-read-barriers<moving=on;elide=off>' %s | FileCheck %s --check-prefix=ALL
target datalayout = "e-m:e-i64:64-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

@global = global ptr addrspace(1) null
declare void @use(...)

; CHECK-LABEL: @kept(
; CHECK-NEXT: %value = load volatile
; CHECK-NEXT: load volatile i8, ptr inttoptr (i64 1878851585
; CHECK: lshr i32 %{{.*}}, 15
; CHECK: call preserve_mostcc i64 @tri_rt_heal.thunk(
; CHECK: [[GOOD:%[0-9]+]] = phi ptr addrspace(1) [ %value,
; CHECK-NEXT: ret ptr addrspace(1) [[GOOD]]
; X86-LABEL: kept:
; X86: movq (%rdi),
; X86-NEXT: cmpb $0, 1878851585
; X86-NEXT: jne
; X86-NOT: push
; X86: retq
; REMARK: read barrier kept (may-be-stale)
; AUDIT-LABEL: @kept(
; AUDIT: atomicrmw add ptr @tricolor.sites
define ptr addrspace(1) @kept(ptr addrspace(1) %object) {
  %value = load ptr addrspace(1), ptr addrspace(1) %object
  ret ptr addrspace(1) %value
}

; CHECK-LABEL: @removed(
; REMARK-NEXT: read barrier removed (healed): it reads a stack slot or a global
; REMARK-NEXT: read barrier removed (healed): the value is only tested for null
; REMARK-NEXT: read barrier removed (no-reference)
; REMARK-NEXT: read barrier removed (healed): the value is only tested for null, or used as data
; AUDIT-LABEL: @removed(
; AUDIT-COUNT-2: call void @tri_rt_check(i32 7,
; ALL-LABEL: @removed(
; ALL-COUNT-4: 1878851585
; ALL-LABEL: @merged(
define void @removed(ptr addrspace(1) %object) {
  %root = load ptr addrspace(1), ptr @global
  %tested = load ptr addrspace(1), ptr addrspace(1) %object
  %null = icmp eq ptr addrspace(1) %tested, null
  %number = load i64, ptr addrspace(1) %object, !tbaa !0
  %real = load double, ptr addrspace(1) %object
  %twice = fadd double %real, %real
  %narrow = load i32, ptr addrspace(1) %object
  call void (...) @use(ptr addrspace(1) %root, i1 %null, i64 %number, double %twice, i32 %narrow)
  ret void
}

; CHECK-LABEL: @merged(
; CHECK-COUNT-2: load volatile ptr
; CHECK-NEXT: 1878851585
; CHECK-COUNT-2: @tri_rt_heal.thunk
; REMARK-NEXT: read barrier merged (shared-test)
; REMARK-NEXT: read barrier kept
define i1 @merged(ptr addrspace(1) %a, ptr addrspace(1) %b) {
  %one = load ptr addrspace(1), ptr addrspace(1) %a
  %other = load ptr addrspace(1), ptr addrspace(1) %b
  %same = icmp eq ptr addrspace(1) %one, %other
  ret i1 %same
}

; CHECK-LABEL: @load_use_load(
; CHECK: 1878851585
; CHECK: [[FIRST:%[0-9]+]] = phi ptr addrspace(1) [ %first,
; CHECK-NEXT: %second = load volatile ptr addrspace(1), ptr addrspace(1) [[FIRST]]
; CHECK-NEXT: 1878851585
; CHECK: addrspacecast ptr addrspace(1) [[FIRST]]
define ptr addrspace(1) @load_use_load(ptr addrspace(1) %object) {
  %first = load ptr addrspace(1), ptr addrspace(1) %object
  %second = load ptr addrspace(1), ptr addrspace(1) %first
  ret ptr addrspace(1) %second
}

; CHECK-LABEL: @only_if_not_null(
; CHECK: icmp eq ptr addrspace(1) %value, null
; CHECK: present:
; CHECK-NEXT: 1878851585
define void @only_if_not_null(ptr addrspace(1) %object) {
  %value = load ptr addrspace(1), ptr addrspace(1) %object
  %null = icmp eq ptr addrspace(1) %value, null
  br i1 %null, label %absent, label %present
present:
  call void (...) @use(ptr addrspace(1) %value)
  br label %absent
absent:
  ret void
}

; CHECK-LABEL: @hoisted(
; CHECK: 1878851585
; CHECK: loop:
define void @hoisted(ptr addrspace(1) %object, i1 %again) {
  %value = load ptr addrspace(1), ptr addrspace(1) %object
  br label %loop
loop:
  call void (...) @use(ptr addrspace(1) %value)
  br i1 %again, label %loop, label %exit
exit:
  ret void
}

; CHECK-LABEL: @search(
; CHECK: found:
; CHECK-NEXT: 1878851585
define ptr addrspace(1) @search(ptr addrspace(1) %array) {
entry:
  br label %loop
loop:
  %slot = phi ptr addrspace(1) [ %array, %entry ], [ %next, %loop ]
  %value = load ptr addrspace(1), ptr addrspace(1) %slot
  %next = getelementptr inbounds i8, ptr addrspace(1) %slot, i64 8
  %null = icmp eq ptr addrspace(1) %value, null
  br i1 %null, label %loop, label %found
found:
  ret ptr addrspace(1) %value
}

!0 = !{!1, !1, i64 0}
!1 = !{!"long", !2, i64 0}
!2 = !{!"omnipotent char", !3, i64 0}
!3 = !{!"Simple C/C++ TBAA"}
