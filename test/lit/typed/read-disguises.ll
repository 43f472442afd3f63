; RUN: %opt -S -passes='tricolor-read-barriers<moving=on>' %s -o %t.ll && FileCheck %s < %t.ll
; RUN: %llc -mattr=+sve %t.ll -o /dev/null
; RUN: sed 's/^;REFUSED//' %s | not %opt -passes='tricolor-read-barriers<moving=on>' -disable-output 2>&1 \
; RUN:   | FileCheck %s --check-prefix=ERROR
target datalayout = "e-m:e-i64:64-i128:128-n32:64-S128"
target triple = "aarch64-unknown-linux-gnu"

; CHECK-LABEL: @as_double(
; CHECK: @tri_rt_heal.thunk
; CHECK: [[GOOD:%[0-9]+]] = phi double [ %value,
; CHECK-NEXT: ret double [[GOOD]]
define double @as_double(ptr addrspace(1) %object) {
  %value = load double, ptr addrspace(1) %object
  ret double %value
}

; A plain pointer, such as tri_pin gives, may lead to a stale field too.
; CHECK-LABEL: @through_plain_pointer(
; CHECK: @tri_rt_heal.thunk(ptr %object,
define i64 @through_plain_pointer(ptr %object) {
  %value = load atomic i64, ptr %object acquire, align 8
  ret i64 %value
}

; CHECK-LABEL: @as_vector(
; CHECK: @tri_rt_heal.thunk
; CHECK: getelementptr i8, ptr %{{.*}}, i64 8
; CHECK-NEXT: @tri_rt_heal.thunk
define <2 x ptr addrspace(1)> @as_vector(ptr addrspace(1) %object) {
  %value = load <2 x ptr addrspace(1)>, ptr addrspace(1) %object, align 8
  ret <2 x ptr addrspace(1)> %value
}

; CHECK-LABEL: @as_aggregate(
; CHECK: store { i32, ptr addrspace(1) } %value, ptr [[COPY:%[0-9]+]]
; CHECK: @tri_rt_heal.thunk
; CHECK: load { i32, ptr addrspace(1) }, ptr [[COPY]]
define { i32, ptr addrspace(1) } @as_aggregate(ptr addrspace(1) %object) {
  %value = load { i32, ptr addrspace(1) }, ptr addrspace(1) %object
  ret { i32, ptr addrspace(1) } %value
}

; CHECK-LABEL: @as_scalable_masked(
; CHECK: fence syncscope("singlethread")
; CHECK-NEXT: load volatile i8
; CHECK: @llvm.vscale
; CHECK: @tri_rt_heal.thunk
define <vscale x 2 x i64> @as_scalable_masked(ptr addrspace(1) %object, <vscale x 2 x i1> %mask) {
  %value = call <vscale x 2 x i64> @llvm.masked.load.nxv2i64.p1(ptr addrspace(1) %object, i32 8, <vscale x 2 x i1> %mask, <vscale x 2 x i64> poison)
  ret <vscale x 2 x i64> %value
}

; CHECK-LABEL: @as_gather(
; CHECK: extractelement <2 x ptr addrspace(1)>
; CHECK: @tri_rt_heal.thunk
define <2 x i64> @as_gather(<2 x ptr addrspace(1)> %slots, <2 x i1> %mask) {
  %value = call <2 x i64> @llvm.masked.gather.v2i64.v2p1(<2 x ptr addrspace(1)> %slots, i32 8, <2 x i1> %mask, <2 x i64> poison)
  ret <2 x i64> %value
}

; CHECK-LABEL: @as_copies(
; CHECK: load volatile <8 x i64>, ptr addrspace(1) %object
; CHECK-COUNT-8: @tri_rt_heal.thunk
; CHECK: [[GOOD:%[0-9]+]] = phi <8 x i64>
; CHECK-NEXT: store <8 x i64> [[GOOD]], ptr %to
; CHECK: @tri_wrap_memmove(ptr %to, ptr %{{.*}}, i64 72)
; CHECK-NEXT: @llvm.memcpy.p0.p1.i64({{.*}}, i64 7,
; CHECK-NEXT: @llvm.memcpy.p0.p0.i64(
define void @as_copies(ptr %to, ptr addrspace(1) %object) {
  %local = alloca [9 x i64]
  call void @llvm.memcpy.p0.p1.i64(ptr align 8 %to, ptr addrspace(1) align 8 %object, i64 64, i1 false)
  call void @llvm.memcpy.p0.p1.i64(ptr align 8 %to, ptr addrspace(1) align 8 %object, i64 72, i1 false)
  call void @llvm.memcpy.p0.p1.i64(ptr align 8 %to, ptr addrspace(1) align 8 %object, i64 7, i1 false)
  call void @llvm.memcpy.p0.p0.i64(ptr align 8 %to, ptr align 8 %local, i64 72, i1 false)
  ret void
}

declare void @take(ptr byval([3 x i64]))
; CHECK-LABEL: @as_byval(
; CHECK: [[COPY:%[0-9]+]] = alloca [3 x i64]
; CHECK-COUNT-3: @tri_rt_heal.thunk
; CHECK: {{^}}  call void @take(ptr byval([3 x i64]) [[COPY]])
define void @as_byval(ptr %object) {
  tail call void @take(ptr byval([3 x i64]) %object)
  ret void
}

; CHECK-LABEL: @as_exchange(
; CHECK: @tri_rt_heal.thunk(ptr %{{.*}}, i64 %old)
define i64 @as_exchange(ptr addrspace(1) %slot, i64 %new) {
  %old = atomicrmw xchg ptr addrspace(1) %slot, i64 %new seq_cst
  ret i64 %old
}

; Even with its result unused, a swap that meets the old address must run again.
; CHECK-LABEL: @as_swap(
; CHECK: {{^}}[[RETRY:[0-9]+]]:
; CHECK-NEXT: cmpxchg
; CHECK: @tri_rt_heal.thunk
; CHECK: icmp eq i64 %{{.*}}, %expected
; CHECK: br i1 %{{.*}}, label %[[RETRY]],
define void @as_swap(ptr addrspace(1) %slot, i64 %expected, i64 %new) {
  cmpxchg ptr addrspace(1) %slot, i64 %expected, i64 %new seq_cst seq_cst
  ret void
}

; ERROR: llvm.masked.expandload.v2i64 may load references, and cannot be given a read barrier
;REFUSED define <2 x i64> @unknown(ptr %object, <2 x i1> %mask) {
;REFUSED   %value = call <2 x i64> @llvm.masked.expandload.v2i64(ptr %object, <2 x i1> %mask, <2 x i64> poison)
;REFUSED   ret <2 x i64> %value
;REFUSED }
