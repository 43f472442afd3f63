/* Functions that keep an address in one place and nowhere else, listed in `holders`:
 *
 *     void holder(uintptr_t hidden, void (*collect)(void), volatile int *state);
 *
 * Those of a callee-saved register call `collect`. The others set `*state` to 1 and spin until it
 * changes, so that only a signal can stop them. */

.macro begin name, spins, needs=0
  .pushsection .rodata
8: .asciz "\name"
  .popsection
  .pushsection .data
  .quad 8b, 9f, \spins, \needs
  .popsection
9:
.endm

.data
.balign 8
.globl holders
holders:
.text

#ifdef __x86_64__

.macro spin
  movl $1, (%rdx)
1: pause
  cmpl $1, (%rdx)
  je 1b
.endm

/* Leaves the address in %rax for `instruction` to take away. */
.macro spin_after instruction:vararg
  mov %rdi, %rax
  not %rax
  \instruction
  xor %eax, %eax
  spin
.endm

.irp register, rbx, rbp, r12, r13, r14, r15
begin \register, 0
  push %\register
  mov %rdi, %\register
  not %\register
  call *%rsi
  pop %\register
  ret
.endr

.irp register, rax, rcx, rsi, rdi, r8, r9, r10, r11, rbx, rbp, r12, r15
begin \register, 1
  push %\register
  mov %rdi, %\register
  not %\register
  spin
  pop %\register
  ret
.endr

.irp offset, -8, -128
begin red-zone\offset, 1
  spin_after mov %rax, \offset(%rsp)
  movq $0, \offset(%rsp)
  ret
.endr

.irp register, xmm0, xmm15
begin \register, 1
  spin_after pinsrq $1, %rax, %\register
  pxor %\register, %\register
  ret
.endr

begin ymm7-upper-half, 1, 1
  not %rdi
  vmovq %rdi, %xmm7
  xor %edi, %edi
  vperm2f128 $8, %ymm7, %ymm7, %ymm7
  spin
  vzeroall
  ret

begin zmm31, 1, 2
  spin_after vpbroadcastq %rax, %zmm31
  vpxorq %zmm31, %zmm31, %zmm31
  ret

#else

.macro spin
  mov w1, #1
  stlr w1, [x2]
1: ldar w1, [x2]
  cmp w1, #1
  b.eq 1b
.endm

.irp register, x19, x20, x21, x22, x23, x24, x25, x26, x27, x28, x29
begin \register, 0
  stp \register, x30, [sp, #-16]!
  mvn \register, x0
  blr x1
  ldp \register, x30, [sp], #16
  ret
.endr

.irp register, d8, d9, d10, d11, d12, d13, d14, d15
begin \register, 0
  str \register, [sp, #-16]!
  str x30, [sp, #8]
  mvn x0, x0
  fmov \register, x0
  mov x0, #0
  blr x1
  ldr x30, [sp, #8]
  ldr \register, [sp], #16
  ret
.endr

.irp register, x0, x8, x17, x19, x28, x29, x30
begin \register, 1
  str \register, [sp, #-16]!
  mvn \register, x0
  spin
  ldr \register, [sp], #16
  ret
.endr

.irp register, v0, v31
begin \register, 1
  mvn x0, x0
  mov \register\().d[1], x0
  mov x0, #0
  spin
  movi \register\().2d, #0
  ret
.endr

#endif

.data
.quad 0
.section .note.GNU-stack, "", %progbits
