/* The stub that most direct calls share: it saves the arguments, finds out where to go, and goes.
 */
#include "abi.h"
#include "base/base.h"

enum { GIFT_BITS = 4, GIFT_MASK = 15, MOST_REGISTERS = 8 };

/* Its caller is the assembly below. */
__attribute__((used, visibility("hidden"))) void *
tri_link_enter(struct tri_link *link, void *function, const uintptr_t *registers, const void *site);

void *tri_link_enter(struct tri_link *link, void *function, const uintptr_t *registers,
                     const void *site) {
  const char *label = (const char *)link + link->label;
  uintptr_t words[MOST_REGISTERS];
  size_t count = 0;
  for (uint32_t gifts = link->gifts; gifts; gifts >>= GIFT_BITS, registers++) {
    uint32_t gift = gifts & GIFT_MASK;
    if (gift > 1)
      tri_rt_enter(function, NULL, label, site, (const uintptr_t *)*registers, gift - 1);
    /* With no words at all, later calls would bypass the stub. */
    if (gift) words[count++] = gift == 1 ? *registers : 0;
  }
  return tri_rt_enter(function, &link->entry, label, site, words, count);
}

#ifdef __x86_64__
#define LINK                                                                                       \
  "endbr64; sub $184, %rsp; .cfi_adjust_cfa_offset 184\n"                                          \
  "mov %rdi, 128(%rsp); mov %rsi, 136(%rsp); mov %rdx, 144(%rsp); mov %rcx, 152(%rsp)\n"           \
  "mov %r8, 160(%rsp); mov %r9, 168(%rsp); mov %rax, 176(%rsp)\n"                                  \
  ".irp n, 0, 1, 2, 3, 4, 5, 6, 7\n movups %xmm\\n, 16 * \\n(%rsp)\n .endr\n"                      \
  "mov %r11, %rdi; mov %r10, %rsi; lea 128(%rsp), %rdx; mov 184(%rsp), %rcx\n"                     \
  "call tri_link_enter; mov %rax, %r11\n"                                                          \
  ".irp n, 0, 1, 2, 3, 4, 5, 6, 7\n movups 16 * \\n(%rsp), %xmm\\n\n .endr\n"                      \
  "mov 128(%rsp), %rdi; mov 136(%rsp), %rsi; mov 144(%rsp), %rdx; mov 152(%rsp), %rcx\n"           \
  "mov 160(%rsp), %r8; mov 168(%rsp), %r9; mov 176(%rsp), %rax\n"                                  \
  "add $184, %rsp; .cfi_adjust_cfa_offset -184; jmp *%r11\n"
#else
#define LINK                                                                                       \
  "hint 34; stp x29, x30, [sp, -224]!; .cfi_adjust_cfa_offset 224\n"                               \
  ".cfi_rel_offset x29, 0; .cfi_rel_offset x30, 8; mov x29, sp\n"                                  \
  "stp x0, x1, [sp, 16]; stp x2, x3, [sp, 32]; stp x4, x5, [sp, 48]; stp x6, x7, [sp, 64]\n"       \
  "str x8, [sp, 80]\n"                                                                             \
  "stp q0, q1, [sp, 96]; stp q2, q3, [sp, 128]; stp q4, q5, [sp, 160]; stp q6, q7, [sp, 192]\n"    \
  "mov x0, x9; mov x1, x10; add x2, sp, 16; mov x3, x30; bl tri_link_enter; mov x16, x0\n"         \
  "ldp q0, q1, [sp, 96]; ldp q2, q3, [sp, 128]; ldp q4, q5, [sp, 160]; ldp q6, q7, [sp, 192]\n"    \
  "ldp x0, x1, [sp, 16]; ldp x2, x3, [sp, 32]; ldp x4, x5, [sp, 48]; ldp x6, x7, [sp, 64]\n"       \
  "ldr x8, [sp, 80]; ldp x29, x30, [sp], 224; .cfi_adjust_cfa_offset -224\n"                       \
  ".cfi_restore x29; .cfi_restore x30; br x16\n"
#endif

__asm__(".pushsection .text\n.p2align 4\n.globl tri_rt_link\n.type tri_rt_link, %function\n"
        "tri_rt_link:\n.cfi_startproc\n" LINK ".cfi_endproc\n"
        ".size tri_rt_link, . - tri_rt_link\n.popsection\n");
