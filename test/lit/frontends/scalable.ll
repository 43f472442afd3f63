; A scalable vector of references is stored lane by lane, each with its barrier.
;
; RUN: %opt -passes=tricolor -S %s | FileCheck %s
; RUN: for options in barrier={card,dijkstra,steele,yuasa,hybrid,rc} cleaning=concurrent moving=on \
; RUN:     roots=precise "check=on;count=on" refs=plain; do \
; RUN:   %opt -passes="tricolor<$options>" %s | %llc -mattr=+sve -o %t.s || exit 1; \
; RUN: done
target triple = "aarch64-unknown-linux-gnu"

; CHECK-LABEL: define {{.*}} @whole(
; CHECK:       llvm.vscale
; CHECK:       1879048192
define void @whole(ptr addrspace(1) %to, ptr addrspace(1) %from) {
  %values = load <vscale x 2 x ptr addrspace(1)>, ptr addrspace(1) %from
  store <vscale x 2 x ptr addrspace(1)> %values, ptr addrspace(1) %to
  ret void
}

; CHECK-LABEL: define {{.*}} @masked(
; CHECK:       1879048192
define void @masked(ptr addrspace(1) %to, ptr addrspace(1) %from, <vscale x 2 x i1> %mask) {
  %values = call <vscale x 2 x ptr addrspace(1)> @llvm.masked.load.nxv2p1.p1(ptr addrspace(1) %from, i32 8, <vscale x 2 x i1> %mask, <vscale x 2 x ptr addrspace(1)> zeroinitializer)
  call void @llvm.masked.store.nxv2p1.p1(<vscale x 2 x ptr addrspace(1)> %values, ptr addrspace(1) %to, i32 8, <vscale x 2 x i1> %mask)
  ret void
}

; CHECK-LABEL: define {{.*}} @scattered(
; CHECK:       1879048192
define void @scattered(<vscale x 2 x ptr addrspace(1)> %to, <vscale x 2 x ptr addrspace(1)> %values, <vscale x 2 x i1> %mask) {
  call void @llvm.masked.scatter.nxv2p1.nxv2p1(<vscale x 2 x ptr addrspace(1)> %values, <vscale x 2 x ptr addrspace(1)> %to, i32 8, <vscale x 2 x i1> %mask)
  ret void
}

declare <vscale x 2 x ptr addrspace(1)> @llvm.masked.load.nxv2p1.p1(ptr addrspace(1), i32, <vscale x 2 x i1>, <vscale x 2 x ptr addrspace(1)>)
declare void @llvm.masked.store.nxv2p1.p1(<vscale x 2 x ptr addrspace(1)>, ptr addrspace(1), i32, <vscale x 2 x i1>)
declare void @llvm.masked.scatter.nxv2p1.nxv2p1(<vscale x 2 x ptr addrspace(1)>, <vscale x 2 x ptr addrspace(1)>, i32, <vscale x 2 x i1>)
