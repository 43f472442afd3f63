; No path through an invoke, normal or unwinding, has a store without its barrier.
;
; RUN: %opt -passes=tricolor -S %s | FileCheck %s --check-prefixes=CHECK,BEFORE
; RUN: %opt -passes='tricolor<cleaning=concurrent>' -S %s | FileCheck %s --check-prefixes=CHECK,AFTER
; RUN: for options in barrier={card,dijkstra,steele,yuasa,hybrid,rc} cleaning=concurrent moving=on \
; RUN:     roots=precise "check=on;count=on" refs=plain; do \
; RUN:   %opt -passes="tricolor<$options>" %s | %llc -o %t.s || exit 1; \
; RUN: done
;
; RUN: sed '/^  %other/s/@tri_alloc(i64 8)/@tri_new_from_witness(ptr @witness, i64 1)/' %s \
; RUN:   | not %opt -passes=tricolor -disable-output 2>&1 | FileCheck %s --check-prefix=REFUSED
; REFUSED: in function invoked_allocators {{.*}} tri_new_from_witness must be called directly, not invoked
target triple = "x86_64-pc-linux-gnu"

@witness = external global { ptr addrspace(1) }
declare ptr addrspace(1) @tri_new_from_witness(ptr, i64)
declare ptr addrspace(1) @tri_alloc(i64)
declare ptr addrspace(1) @may_throw()
declare i32 @personality(...)

; CHECK-LABEL: define {{.*}} @around(
; BEFORE:      1879048192
; CHECK:       store ptr addrspace(1) %value
; AFTER:       1879048192
; CHECK:       invoke
define void @around(ptr addrspace(1) %object, ptr addrspace(1) %value) personality ptr @personality {
  store ptr addrspace(1) %value, ptr addrspace(1) %object
  %result = invoke ptr addrspace(1) @may_throw() to label %normal unwind label %pad
normal:
  %second = getelementptr inbounds i8, ptr addrspace(1) %object, i64 8
  store ptr addrspace(1) %result, ptr addrspace(1) %second
  ret void
pad:
  %exception = landingpad { ptr, i32 } cleanup
  resume { ptr, i32 } %exception
}

; CHECK-LABEL: define {{.*}} @in_pad(
; CHECK:       landingpad
; BEFORE:      1879048192
; CHECK:       store ptr addrspace(1) %value
; AFTER:       1879048192
; CHECK:       resume
define void @in_pad(ptr addrspace(1) %object, ptr addrspace(1) %value) personality ptr @personality {
  invoke ptr addrspace(1) @may_throw() to label %normal unwind label %pad
normal:
  ret void
pad:
  %exception = landingpad { ptr, i32 } cleanup
  store ptr addrspace(1) %value, ptr addrspace(1) %object
  resume { ptr, i32 } %exception
}

; The destination is an invoke's result, which reaches its store over a critical edge.
; CHECK-LABEL: define {{.*}} @result_is_destination(
; CHECK:       1879048192
define void @result_is_destination(i1 %skip, ptr addrspace(1) %value) personality ptr @personality {
entry:
  br i1 %skip, label %join, label %call
call:
  %result = invoke ptr addrspace(1) @may_throw() to label %join unwind label %pad
join:
  %object = phi ptr addrspace(1) [ %value, %entry ], [ %result, %call ]
  store ptr addrspace(1) %value, ptr addrspace(1) %object
  ret void
pad:
  %exception = landingpad { ptr, i32 } cleanup
  resume { ptr, i32 } %exception
}

; CHECK-LABEL: define {{.*}} @invoked_allocators(
; CHECK-NOT:   1879048192
; CHECK:       {{^}}}
define ptr addrspace(1) @invoked_allocators(ptr addrspace(1) %value) personality ptr @personality {
entry:
  %plain = invoke ptr addrspace(1) @tri_alloc(i64 16) to label %second unwind label %pad
second:
  %other = invoke ptr addrspace(1) @tri_alloc(i64 8) to label %done unwind label %pad
done:
  store ptr addrspace(1) %value, ptr addrspace(1) %other
  ret ptr addrspace(1) %plain
pad:
  %reached = phi ptr addrspace(1) [ null, %entry ], [ %plain, %second ]
  %exception = landingpad { ptr, i32 } catch ptr null
  ret ptr addrspace(1) %reached
}
