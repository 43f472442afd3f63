; Two 32-bit pointers fill a word, which is shaded, counted and healed like any other.
; RUN: for options in barrier=dijkstra barrier=rc moving=on; do \
; RUN:   %opt -S -passes="tricolor<$options>" %s || exit 1; done | FileCheck %s
; CHECK: call {{.*}}@tri_rt_shade
; CHECK: call {{.*}}@tri_rt_count
; CHECK: call {{.*}}@tri_rt_heal
target datalayout = "e-p270:32:32"
target triple = "x86_64-pc-linux-gnu"

define void @copy(ptr addrspace(1) %to, ptr addrspace(1) %from) {
  %loaded = load <2 x ptr addrspace(270)>, ptr addrspace(1) %from
  store <2 x ptr addrspace(270)> %loaded, ptr addrspace(1) %to
  ret void
}
