; What is emitted for another collector.
; DEFINE: %{lower} = lower() { %opt -passes="tricolor<collector=foreign;refs=plain;root-scan=both;$1>,tricolor-verify" \
; DEFINE:   -mtriple=${2:-x86_64-linux-gnu} -S %s; }; lower
; RUN: %{lower} 'card-table=cards;card-count=1024;card-size=64;card-dirty=0;safepoints=calls' \
; RUN:   | FileCheck %s --check-prefix=TABLE --implicit-check-not=asm --implicit-check-not=fence
; RUN: %{lower} 'dirty-function=dirty' | FileCheck %s --check-prefix=ANYWHERE
; RUN: %{lower} 'barrier=yuasa;shade-function=shade;marking-flag=marking;safepoints=calls' \
; RUN:   | FileCheck %s --check-prefix=SHADE
; DEFINE: %{white} = dirty-function=dirty;allocators=make;new-objects=white;safepoints=calls
; RUN: %{lower} '%{white}' aarch64-linux-gnu | %llc | FileCheck %s --check-prefix=PUBLISH --implicit-check-not=dmb
; RUN: %{lower} '%{white};deferred=on;window=64' aarch64-linux-gnu | %llc | not grep dmb

declare ptr @make(i64)

; TABLE-LABEL: @aligned(
; TABLE-NEXT: store ptr %v, ptr %d
; TABLE: lshr i64 %{{.*}}, 6
; TABLE-NEXT: [[CARD:%.*]] = and i64 %{{.*}}, 1023
; TABLE-NEXT: getelementptr i8, ptr @cards, i64 [[CARD]]
; TABLE-NEXT: store volatile i8 0
; TABLE-NEXT: ret void
; Without Held, a pause before the mark must find the value.
; ANYWHERE-LABEL: @aligned(
; ANYWHERE: store ptr %v, ptr %d
; ANYWHERE: call void @dirty(ptr %d, i64 8)
; ANYWHERE-NEXT: asm sideeffect "", "X"(ptr %v)
; SHADE-LABEL: @aligned(
; SHADE-NEXT: load volatile i8, ptr @marking
; SHADE: @shade.thunk(
; SHADE: store ptr %v, ptr %d
define void @aligned(ptr %d, ptr %v) {
  store ptr %v, ptr %d, align 8
  ret void
}

; TABLE-LABEL: @straddling(
; TABLE: store volatile i8 0
; TABLE-NEXT: getelementptr i8, ptr %d, i64 15
; TABLE: store volatile i8 0
; ANYWHERE-LABEL: @straddling(
; ANYWHERE: store volatile <2 x ptr> %v, ptr [[KEPT:%[0-9]+]]
; ANYWHERE: call void @dirty(ptr %d, i64 16)
; ANYWHERE-NEXT: asm sideeffect "", "X"(ptr [[KEPT]])
define void @straddling(ptr %d, <2 x ptr> %v) {
  store <2 x ptr> %v, ptr %d, align 8
  ret void
}

; TABLE-LABEL: @moved(
; TABLE-NEXT: @llvm.memmove
; TABLE-NEXT: @tricolor.dirty_range(ptr %d, i64 %size)
; ANYWHERE-LABEL: @moved(
; ANYWHERE: [[WORD:%.*]] = load volatile i64
; ANYWHERE: store i64 [[WORD]], ptr [[SLOT:%[0-9]+]]
; ANYWHERE: call void @dirty(ptr [[SLOT]], i64 8)
; ANYWHERE-NEXT: asm sideeffect "", "X"(i64 [[WORD]])
; SHADE-LABEL: @moved(
; SHADE: @tricolor.shade_range.thunk(ptr %d, i64 %size)
; SHADE: @llvm.memmove
define void @moved(ptr %d, ptr %from, i64 %size) {
  call void @llvm.memmove.p0.p0.i64(ptr %d, ptr %from, i64 %size, i1 false)
  ret void
}

; PUBLISH-LABEL: published:
; PUBLISH: bl make
; PUBLISH: stp {{x[0-9]+}}, {{x[0-9]+}}, [x0]
; PUBLISH: dmb ishst
; PUBLISH: str x0,
define void @published(ptr %d, ptr %v) {
  %new = call ptr @make(i64 16)
  store ptr %v, ptr %new
  %second = getelementptr inbounds i8, ptr %new, i64 8
  store ptr %v, ptr %second
  store ptr %new, ptr %d
  ret void
}
