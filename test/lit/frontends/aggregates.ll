; A first-class aggregate is loaded and stored with a barrier for each reference in it.
;
; RUN: %opt -passes=tricolor -S %s | FileCheck %s --check-prefix=CARD
; RUN: %opt -passes='tricolor<barrier=dijkstra>' -S %s | FileCheck %s --check-prefix=SHADE
; RUN: %opt -passes='tricolor<moving=on>' -S %s | FileCheck %s --check-prefix=READ
; RUN: for options in barrier={card,dijkstra,steele,yuasa,hybrid,rc} cleaning=concurrent moving=on \
; RUN:     roots=precise "check=on;count=on" refs=plain; do \
; RUN:   %opt -passes="tricolor<$options>" %s | %llc -o %t.s || exit 1; \
; RUN: done
target triple = "x86_64-pc-linux-gnu"

%nested = type { i32, { ptr addrspace(1), double }, [2 x ptr addrspace(1)] }
%wide = type { ptr addrspace(1), [200 x double], ptr addrspace(1) }

; CARD-LABEL:    define {{.*}} @store_nested(
; CARD:          1879048192
; SHADE-LABEL:   define {{.*}} @store_nested(
; SHADE-COUNT-3: call {{.*}}shade
define void @store_nested(ptr addrspace(1) %to, %nested %value) {
  store %nested %value, ptr addrspace(1) %to
  ret void
}

; Its two references are too far apart for one card.
; CARD-LABEL: define {{.*}} @store_wide(
; CARD:       @tri_rt_dirty_range(ptr %{{.*}}, i64 1616)
define void @store_wide(ptr addrspace(1) %to, %wide %value) {
  store %wide %value, ptr addrspace(1) %to
  ret void
}

; The slow path heals it word by word.
; READ-LABEL: define {{.*}} @load_nested(
; READ:       call {{.*}}heal
; READ:       [[HEALED:%.*]] = phi %nested [ %value,
; READ-NEXT:  ret %nested [[HEALED]]
define %nested @load_nested(ptr addrspace(1) %from) {
  %value = load %nested, ptr addrspace(1) %from
  ret %nested %value
}
