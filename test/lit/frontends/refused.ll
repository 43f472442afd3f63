; What cannot be given a barrier is refused by name.
;
; RUN: split-file %s %t
; DEFINE: %{refuse} = not %opt -disable-output -mtriple=aarch64-linux-gnu
; DEFINE: %{foreign} = collector=foreign;safepoints=calls;shade-function=shade
; RUN: for part in funclet coroutine scalable; do \
; RUN:   %{refuse} -passes=tricolor %t/$part.ll 2>&1 || exit 1; \
; RUN: done | FileCheck %s
; RUN: for part in musttail bcopy bzero; do \
; RUN:   %{refuse} -passes='tricolor<%{foreign};barrier=hybrid>' %t/$part.ll 2>&1 || exit 1; \
; RUN: done | FileCheck %s --check-prefix=FOREIGN
;
; Under cards a clear needs no barrier.
; RUN: %opt -disable-output -passes='tricolor<collector=foreign;dirty-function=dirty>' %t/bzero.ll

;--- funclet.ll
; CHECK: in function cleanup {{.*}} funclets is not supported
declare i32 @__CxxFrameHandler3(...)
declare void @may_throw()
define void @cleanup(ptr addrspace(1) %slot) personality ptr @__CxxFrameHandler3 {
  invoke void @may_throw() to label %normal unwind label %pad
normal:
  ret void
pad:
  %token = cleanuppad within none []
  cleanupret from %token unwind to caller
}

;--- coroutine.ll
; CHECK: in function generator {{.*}} a coroutine must be split
define void @generator() presplitcoroutine {
  ret void
}

;--- scalable.ll
; CHECK: in function pair {{.*}} this scalable aggregate
%pair = type { <vscale x 2 x ptr addrspace(1)>, <vscale x 2 x ptr addrspace(1)> }
define void @pair(ptr addrspace(1) %to, %pair %value) {
  store %pair %value, ptr addrspace(1) %to
  ret void
}

;--- musttail.ll
; FOREIGN: in function copy {{.*}} no barrier can follow a musttail call of memcpy
declare ptr @memcpy(ptr, ptr, i64)
define ptr @copy(ptr %to, ptr %from, i64 %size) {
  %result = musttail call ptr @memcpy(ptr %to, ptr %from, i64 %size)
  ret ptr %result
}

;--- bcopy.ll
; FOREIGN: in function move {{.*}} which bytes bcopy writes
declare void @bcopy(ptr, ptr, i64)
define void @move(ptr %to, ptr %from, i64 %size) {
  call void @bcopy(ptr %from, ptr %to, i64 %size)
  ret void
}

;--- bzero.ll
; FOREIGN: in function clear {{.*}} which bytes bzero writes
declare void @bzero(ptr, i64)
define void @clear(ptr %to, i64 %size) {
  call void @bzero(ptr %to, i64 %size)
  ret void
}
