; Irreducible loops and unreachable blocks.
;
; RUN: %opt -passes=tricolor -S %s | FileCheck %s
; RUN: for options in barrier={card,dijkstra,steele,yuasa,hybrid,rc} cleaning=concurrent moving=on \
; RUN:     roots=precise "check=on;count=on" refs=plain; do \
; RUN:   %opt -passes="tricolor<$options>" %s | %llc -o %t.s || exit 1; \
; RUN: done
target triple = "x86_64-pc-linux-gnu"

declare ptr addrspace(1) @tri_alloc(i64)

; The loop has two entries. The object is fresh through one, and old through the other.
; CHECK-LABEL: define {{.*}} @irreducible_mixed(
; CHECK:       left:
; CHECK:       1879048192
; CHECK:       store ptr addrspace(1) %value
define void @irreducible_mixed(ptr addrspace(1) %old, ptr addrspace(1) %value, i1 %a, i1 %b) {
entry:
  %new = call ptr addrspace(1) @tri_alloc(i64 16)
  br i1 %a, label %left, label %right
left:
  %x = phi ptr addrspace(1) [ %new, %entry ], [ %y, %right ]
  store ptr addrspace(1) %value, ptr addrspace(1) %x
  br i1 %b, label %right, label %exit
right:
  %y = phi ptr addrspace(1) [ %old, %entry ], [ %x, %left ]
  br label %left
exit:
  ret void
}

; CHECK-LABEL: define {{.*}} @irreducible_fresh(
; CHECK-NOT:   1879048192
; CHECK:       {{^}}}
define void @irreducible_fresh(ptr addrspace(1) %value, i1 %a, i1 %b) {
entry:
  %new = call ptr addrspace(1) @tri_alloc(i64 16)
  br i1 %a, label %left, label %right
left:
  store ptr addrspace(1) %value, ptr addrspace(1) %new
  br i1 %b, label %right, label %exit
right:
  %second = getelementptr inbounds i8, ptr addrspace(1) %new, i64 8
  store ptr addrspace(1) %value, ptr addrspace(1) %second
  br label %left
exit:
  ret void
}

; Only in unreachable code may an instruction use itself. No analysis may follow it for ever.
; CHECK-LABEL: define {{.*}} @unreachable(
; CHECK:       join:
; CHECK:       1879048192
; CHECK:       store ptr addrspace(1) %value, ptr addrspace(1)
define void @unreachable(ptr addrspace(1) %object, ptr addrspace(1) %value, i1 %c) {
entry:
  br label %join
dead:
  %self = getelementptr inbounds i8, ptr addrspace(1) %self, i64 8
  %pick = select i1 %c, ptr addrspace(1) %pick, ptr addrspace(1) %self
  %word = add i64 %word, 1
  %chain = load ptr addrspace(1), ptr addrspace(1) %chain
  store ptr addrspace(1) %pick, ptr addrspace(1) %self
  store i64 %word, ptr addrspace(1) %chain
  %new = call ptr addrspace(1) @tri_alloc(i64 16)
  br i1 %c, label %dead, label %join
join:
  %to = phi ptr addrspace(1) [ %object, %entry ], [ %pick, %dead ]
  store ptr addrspace(1) %value, ptr addrspace(1) %to
  ret void
}
