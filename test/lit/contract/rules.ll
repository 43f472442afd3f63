; Each rule applies only under the promises that it rests on.
; DEFINE: %{cards} = collector=foreign;refs=plain;allocators=other+make;dirty-function=dirty
; DEFINE: %{shades} = collector=foreign;refs=plain;allocators=make;shade-function=shade;safepoints=calls
; DEFINE: %{plan} = plan() { \
; DEFINE:   %opt -passes="tricolor<$1>,tricolor-verify" -S %s | not grep @tri_ && \
; DEFINE:   %opt -passes="tricolor-coalesce<$1>" -disable-output %s 2>&1 \
; DEFINE:   | grep -oE "${3:-insertion}=[a-z-]+" | cut -d= -f2 | xargs | grep -x "$2"; }; plan

declare ptr @make(i64)
declare void @elsewhere()

define void @f(ptr %old, ptr %v) {
  %stack = alloca ptr
  store ptr %v, ptr %stack     ; 1: a root
  %new = call ptr @make(i64 64)
  store ptr %v, ptr %new       ; 2: new, and unpublished
  store ptr %new, ptr %old     ; 3: a new value
  store ptr %v, ptr %new       ; 4: new, but published
  %aged = call ptr @make(i64 64)
  call void @elsewhere()
  store ptr %v, ptr %aged      ; 5: new, but past a safepoint
  store ptr %v, ptr %old       ; 6: marked before
  ret void
}

; RUN: %{plan} '%{cards}' 'kept kept kept kept kept kept'
; RUN: %{plan} '%{cards};root-scan=first' 'kept kept kept kept kept kept'
; RUN: %{plan} '%{cards};root-scan=last' 'root-slot kept kept kept kept kept'
; RUN: %{plan} '%{cards};new-objects=white' 'kept kept kept kept kept kept'
; RUN: %{plan} '%{cards};safepoints=calls' 'kept kept kept kept kept kept'
; RUN: %{plan} '%{cards};new-objects=white;safepoints=calls' 'kept fresh-destination kept kept kept kept'
; RUN: %{plan} '%{cards};new-objects=white;safepoints=calls;small=63' 'kept kept kept kept kept kept'
; RUN: %{plan} '%{cards};new-objects=white;window=64;held=on' 'kept kept kept kept kept kept'
; RUN: %{plan} '%{cards};new-objects=white;window=64;deferred=on' 'kept kept kept kept kept kept'
; RUN: %{plan} '%{cards};window=64;held=on;deferred=on' 'kept kept kept kept kept kept'
; RUN: %{plan} '%{cards};new-objects=white;window=64;held=on;deferred=on' \
; RUN:   'kept fresh-destination kept fresh-destination fresh-destination kept'
; RUN: %{plan} '%{cards};window=64;covered=on' 'kept kept kept kept kept kept'
; RUN: %{plan} '%{cards};window=64;held=on;covered=on' 'kept kept kept already-gray kept already-gray'
; RUN: %{plan} '%{cards};window=64;held=on;covered=on;cleaning=concurrent' 'kept kept kept kept kept kept'
; RUN: %{plan} '%{cards};new-objects=black;root-scan=first' 'kept kept kept kept kept kept'

; RUN: %{plan} '%{shades};barrier=dijkstra;new-objects=black' 'kept kept kept kept kept kept'
; RUN: %{plan} '%{shades};barrier=dijkstra;root-scan=first' 'kept kept kept kept kept kept'
; RUN: %{plan} '%{shades};barrier=dijkstra;new-objects=black;root-scan=first' 'kept kept fresh-value kept kept kept'
; RUN: %{plan} '%{shades};barrier=yuasa;root-scan=last' 'kept pre-null kept kept pre-null kept' deletion
; RUN: %{plan} '%{shades};barrier=yuasa;root-scan=first' 'root-slot pre-null kept kept pre-null kept' deletion
