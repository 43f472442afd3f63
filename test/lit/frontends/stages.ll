; Each stage runs by its own name, and in order they do what the whole pass does.
;
; RUN: sed -n 's/^ *{"\([a-z-]*\)", .*/\1/p' %src/passes/pipeline.c > %t.all
; RUN: grep -x lower %t.all
; RUN: for stage in $(grep -vx verify %t.all) early last; do \
; RUN:   %opt -passes="tricolor-$stage<moving=on>" -disable-output %s || exit 1; \
; RUN: done
; RUN: not %opt -passes=tricolor-verify -disable-output %s
; RUN: %opt -passes=tricolor-lower,tricolor-verify -disable-output %s
;
; RUN: %opt -passes=tricolor-layouts -S %s | FileCheck %s --check-prefix=LAYOUTS \
; RUN:   --implicit-check-not=1879048192 --implicit-check-not=tri_attach
; RUN: %opt -passes=tricolor-lower -S %s | FileCheck %s --check-prefix=LOWER \
; RUN:   --implicit-check-not=tri_rt_new --implicit-check-not=tri_attach
; RUN: %opt -passes='tricolor-read-barriers<moving=on>' -S %s | FileCheck %s --check-prefix=READ \
; RUN:   --implicit-check-not=1879048192
; RUN: %opt -passes='tricolor-early<moving=on>,tricolor-last' -S %s -o %t.apart
; RUN: %opt -passes='tricolor<moving=on>' -S %s | diff %t.apart -
;
; RUN: not %opt -passes=tricolor-paint -disable-output %s 2>&1 | grep -F "'tricolor-paint'"
target triple = "x86_64-pc-linux-gnu"

@witness = external global { ptr addrspace(1) }
declare ptr addrspace(1) @tri_new_from_witness(ptr, i64)

; LAYOUTS: call {{.*}} @tri_rt_new
; LOWER:   1879048192
; READ:    call {{.*}}heal
define void @insert(ptr addrspace(1) %list) {
  %new = call ptr addrspace(1) @tri_new_from_witness(ptr @witness, i64 1)
  %rest = load ptr addrspace(1), ptr addrspace(1) %list
  store ptr addrspace(1) %rest, ptr addrspace(1) %new
  store ptr addrspace(1) %new, ptr addrspace(1) %list
  ret void
}
