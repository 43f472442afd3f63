; The same function under every barrier.
; DEFINE: %{check} = FileCheck %s --implicit-check-not=volatile --implicit-check-not=fence \
; DEFINE:   --implicit-check-not='call preserve_mostcc' --check-prefix
; RUN: %opt -passes='tricolor<refs=plain;inline-allocation=off>,tricolor-verify' -S %s | %{check}=CARD
; RUN: %opt -passes='tricolor<refs=plain;inline-allocation=off;barrier=rc>' -S %s | %{check}=CARD
; RUN: %opt -passes='tricolor-lower<refs=plain;barrier=dijkstra>' -S %s | %{check}=DIJKSTRA
; RUN: %opt -passes='tricolor-lower<refs=plain;barrier=steele>' -S %s | %{check}=STEELE
; RUN: %opt -passes='tricolor-lower<refs=plain;barrier=yuasa>' -S %s | %{check}=YUASA
; RUN: %opt -passes='tricolor-lower<refs=plain;barrier=hybrid>' -S %s | %{check}=HYBRID
; RUN: %opt -passes='tricolor-lower<refs=plain;barrier=none>' -S %s | %{check}=NONE
; RUN: %opt -passes='tricolor-lower<refs=plain;elide=off;card-size=64>' -S %s | %{check}=OFF

target triple = "x86_64-linux-gnu"
declare ptr @GC_malloc(i64)

define void @push(ptr %list, ptr %item) {
  %new = call ptr @GC_malloc(i64 16)
  store ptr %item, ptr %new
  store ptr %new, ptr %list
  ret void
}

; CARD: [[LIST:%.*]] = call ptr asm "", "=r,0"(ptr %list)
; CARD: store ptr %item, ptr %new
; CARD-NEXT: [[WORD:%.*]] = ptrtoint ptr [[LIST]] to i64
; CARD-NEXT: [[LOW:%.*]] = trunc i64 [[WORD]] to i32
; CARD-NEXT: lshr i32 [[LOW]], 9
; CARD: store volatile i8 1
; CARD-NEXT: store ptr %new, ptr [[LIST]]
; CARD: define internal void @tricolor.attach
; CARD: load volatile ptr, ptr @tricolor.attach.entry

; DIJKSTRA: [[ITEM:%.*]] = ptrtoint ptr %item
; DIJKSTRA-NEXT: asm sideeffect "", "X"(i64 [[ITEM]])
; DIJKSTRA-NEXT: load volatile i8
; DIJKSTRA: [[ITEM:%.*]] = ptrtoint ptr %item
; DIJKSTRA-NEXT: call preserve_mostcc void @tri_rt_shade.thunk(i64 [[ITEM]])
; DIJKSTRA: store ptr %item, ptr %new
; DIJKSTRA-NEXT: store ptr %new, ptr %list

; STEELE: store ptr %item, ptr %new
; STEELE-NEXT: store ptr %new, ptr [[LIST:%[0-9]+]]
; STEELE-NEXT: fence syncscope("singlethread") seq_cst
; STEELE-NEXT: load volatile i8
; STEELE: fence seq_cst
; STEELE-NEXT: call preserve_mostcc void @tri_rt_regray.thunk(ptr [[LIST]], i64 8)
; STEELE: asm sideeffect "", "X"(ptr [[LIST]])

; YUASA: store ptr %item, ptr %new
; YUASA-NEXT: asm sideeffect "", "X"(ptr [[LIST:%[0-9]+]])
; YUASA-NEXT: load volatile i8
; YUASA: [[OLD:%.*]] = load volatile i64, ptr [[LIST]]
; YUASA-NEXT: call preserve_mostcc void @tri_rt_shade.thunk(i64 [[OLD]])
; YUASA: store ptr %new, ptr [[LIST]]

; The first write keeps only its insertion half, the second only its deletion half; they share a test.
; HYBRID: load volatile i8
; HYBRID: [[ITEM:%.*]] = ptrtoint ptr %item
; HYBRID-NEXT: call preserve_mostcc void @tri_rt_shade.thunk(i64 [[ITEM]])
; HYBRID-NEXT: [[OLD:%.*]] = load volatile i64, ptr [[LIST:%[0-9]+]]
; HYBRID-NEXT: call preserve_mostcc void @tri_rt_shade.thunk(i64 [[OLD]])
; HYBRID: store ptr %item, ptr %new
; HYBRID-NEXT: store ptr %new, ptr [[LIST]]

; NONE: store ptr %item, ptr %new
; NONE-NEXT: store ptr %new, ptr %list

; OFF: lshr i32 %{{.*}}, 6
; OFF: store volatile i8 1
; OFF-NEXT: store ptr %item
; OFF: store volatile i8 1
; OFF-NEXT: store ptr
