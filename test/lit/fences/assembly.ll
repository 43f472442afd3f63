; Each configuration has exactly the fences it needs, once for the two stores, in the right order:
; on every target, and again after a further -O2.
; DEFINE: %{options} =
; DEFINE: %{case} =
; DEFINE: %{check} = \
; DEFINE:   for target in x86_64-linux-gnu:X86 aarch64-linux-gnu:A64 armv7-linux-gnueabihf:ARM riscv64-linux-gnu:RV; do \
; DEFINE:     for again in verify 'default<O2>'; do \
; DEFINE:       %opt -mtriple=${target/:*} -passes='tricolor-lower<refs=plain;%{options}>' %s \
; DEFINE:       | opt -passes=$again | %llc -O2 \
; DEFINE:       | FileCheck %s --check-prefix=${target/*:}-%{case} \
; DEFINE:           --implicit-check-not='{{^[[:space:]]+(dmb|fence|mfence|lock)}}' || exit 1; \
; DEFINE:     done; \
; DEFINE:   done

define void @two_stores(ptr %d, ptr %v, ptr %w) nounwind {
  store ptr %v, ptr %d
  %second = getelementptr inbounds i8, ptr %d, i64 32
  store ptr %w, ptr %second
  ret void
}

; REDEFINE: %{options} = cleaning=pause
; REDEFINE: %{case} = PAUSE
; RUN: %{check}
; X86-PAUSE: movl %edi, %eax
; X86-PAUSE-NEXT: shrl $9, %eax
; X86-PAUSE-NEXT: movb $1, 1879048192(%rax)
; X86-PAUSE-NEXT: movq %rsi, (%rdi)
; X86-PAUSE-NEXT: movq %rdx, 32(%rdi)
; X86-PAUSE-NEXT: retq
; A64-PAUSE: strb
; A64-PAUSE-NEXT: str x1, [x0]
; A64-PAUSE-NEXT: str x2, [x0, #32]
; ARM-PAUSE: strb
; ARM-PAUSE-DAG: str r1, [r0]
; ARM-PAUSE-DAG: str r2, [r0, #32]
; RV-PAUSE: sb
; RV-PAUSE-NEXT: sd a1, 0(a0)
; RV-PAUSE-NEXT: sd a2, 32(a0)

; REDEFINE: %{options} = conditional=on
; REDEFINE: %{case} = TESTED
; RUN: %{check}
; X86-TESTED: cmpb $1,
; X86-TESTED: movq %rsi, (%r{{[a-z0-9]+}})
; A64-TESTED: ldrb
; A64-TESTED: str x1, [x0]
; ARM-TESTED: ldrb
; ARM-TESTED: str r1, [r0]
; RV-TESTED: lbu
; RV-TESTED: sd a1, 0(a0)

; REDEFINE: %{options} = cleaning=concurrent
; REDEFINE: %{case} = CONCURRENT
; RUN: %{check}
; X86-CONCURRENT-DAG: movq %rsi, (%rdi)
; X86-CONCURRENT-DAG: movq %rdx, 32(%rdi)
; X86-CONCURRENT: movb $1, 1879048192(%rax)
; A64-CONCURRENT-DAG: str x1, [x0]
; A64-CONCURRENT-DAG: str x2, [x0, #32]
; A64-CONCURRENT: {{^}} dmb ishst
; A64-CONCURRENT: strb
; ARM-CONCURRENT-DAG: str r1, [r0]
; ARM-CONCURRENT-DAG: str r2, [r0, #32]
; ARM-CONCURRENT: {{^}} dmb ishst
; ARM-CONCURRENT: strb
; RV-CONCURRENT-DAG: sd a1, 0(a0)
; RV-CONCURRENT-DAG: sd a2, 32(a0)
; RV-CONCURRENT: {{^}} fence w, w
; RV-CONCURRENT: sb

; REDEFINE: %{options} = cleaning=concurrent;conditional=on
; REDEFINE: %{case} = CONDITIONAL
; RUN: %{check}
; X86-CONDITIONAL-DAG: movq %rsi, (%rdi)
; X86-CONDITIONAL-DAG: movq %rdx, 32(%rdi)
; X86-CONDITIONAL: {{^}} {{mfence|lock}}
; X86-CONDITIONAL: cmpb $1,
; A64-CONDITIONAL-DAG: str x1, [x0]
; A64-CONDITIONAL-DAG: str x2, [x0, #32]
; A64-CONDITIONAL: {{^}} dmb ish{{$}}
; A64-CONDITIONAL: ldrb
; ARM-CONDITIONAL-DAG: str r1, [r0]
; ARM-CONDITIONAL-DAG: str r2, [r0, #32]
; ARM-CONDITIONAL: {{^}} dmb ish{{$}}
; ARM-CONDITIONAL: ldrb
; RV-CONDITIONAL-DAG: sd a1, 0(a0)
; RV-CONDITIONAL-DAG: sd a2, 32(a0)
; RV-CONDITIONAL: {{^}} fence rw, rw
; RV-CONDITIONAL: lbu

; REDEFINE: %{options} = barrier=steele
; REDEFINE: %{case} = STEELE
; RUN: %{check}
; X86-STEELE-DAG: movq %rsi, (%rdi)
; X86-STEELE-DAG: movq %rdx, 32(%rdi)
; X86-STEELE: cmpb $0, 1878851584
; X86-STEELE: {{^}} {{mfence|lock}}
; X86-STEELE: tri_rt_regray.thunk
; A64-STEELE-DAG: str x1, [x0]
; A64-STEELE-DAG: str x2, [x0, #32]
; A64-STEELE: ldrb
; A64-STEELE: {{^}} dmb ish{{$}}
; A64-STEELE: tri_rt_regray.thunk
; ARM-STEELE: str {{r[0-9]}}, [{{r[0-9]}}, #32]
; ARM-STEELE: ldrb
; ARM-STEELE: {{^}} dmb ish{{$}}
; ARM-STEELE: tri_rt_regray.thunk
; RV-STEELE: sd a2, 32(
; RV-STEELE: lbu
; RV-STEELE: {{^}} fence rw, rw
; RV-STEELE: tri_rt_regray.thunk

; REDEFINE: %{case} = SHADE
; REDEFINE: %{options} = barrier=dijkstra
; RUN: %{check}
; REDEFINE: %{options} = barrier=yuasa
; RUN: %{check}
; REDEFINE: %{options} = barrier=hybrid
; RUN: %{check}
; The fast path saves no register; it may align the stack.
; X86-SHADE-NOT: {{push.*%r(b|1)|Spill}}
; X86-SHADE: cmpb $0, 1878851584
; X86-SHADE-NEXT: jne
; X86-SHADE-NOT: {{push.*%r(b|1)|Spill}}
; X86-SHADE: movq %rsi, (%rdi)
; X86-SHADE-NEXT: movq %rdx, 32(%rdi)
; A64-SHADE: ldrb
; A64-SHADE: str x1, [x0]
; ARM-SHADE: ldrb
; ARM-SHADE: str {{r[0-9]}}, [{{r[0-9]}}, #32]
; RV-SHADE: lbu
; RV-SHADE: sd {{[as][0-9]}}, 32(
