; The static verifier accepts the pass's output, and rejects it once any part is broken.
; DEFINE: %{options} = refs=plain
; DEFINE: %{lower} = %opt -passes='tricolor-lower<%{options}>' -S %s
; DEFINE: %{rejects} = not %opt -passes='tricolor-verify<%{options}>' -disable-output 2>&1 | grep 'verify: a write has'

; RUN: %{lower} | %opt -passes='tricolor-verify<%{options}>' -disable-output
; RUN: %{lower} | sed '/store volatile/d' | %{rejects}' no card mark'
; RUN: %{lower} | sed '/store volatile/{h;d}; /store ptr %v/G' | %{rejects}' no hold'
; RUN: %{lower} | sed -E 's/ptrtoint ptr %[0-9]+/ptrtoint ptr %v/' | %{rejects}' no card mark'
; RUN: %{lower} | sed -E 's/call ptr asm .*\((ptr %.*)\).*/bitcast \1 to ptr/' | %{rejects}' an address that'
; RUN: %{lower} | sed 's/"no-reference"/"pre-null"/' | %{rejects}' a rule that this barrier'
; RUN: %{lower} | sed 's/"no-reference"/"root-slot"/' | %{rejects}' a rule about its object'

; REDEFINE: %{options} = refs=plain;cleaning=concurrent;conditional=on
; RUN: %{lower} | %opt -passes='tricolor-verify<%{options}>' -disable-output
; RUN: %{lower} | sed 's/fence seq_cst/fence release/' | %{rejects}' no fence strong enough'
; RUN: %{lower} | sed '/sideeffect/d' | %{rejects}' no hold'

; REDEFINE: %{options} = refs=plain;barrier=steele
; RUN: %{lower} | sed '/fence seq_cst/d' | %{rejects}' no fence and regray'

; REDEFINE: %{options} = refs=plain;barrier=yuasa
; RUN: %{lower} | sed '/call void @tri_rt_shade.thunk/d' | %{rejects}' no shade of the old'

; REDEFINE: %{options} = refs=plain;barrier=dijkstra
; RUN: %{lower} | sed 's/ptrtoint ptr %v/ptrtoint ptr %d/' | %{rejects}' no shade of the new'

define void @f(ptr %d, ptr %v) {
  store ptr %v, ptr %d
  %loaded = load ptr, ptr %v
  store ptr null, ptr %loaded
  ret void
}
