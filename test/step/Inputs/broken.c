/* Sequences written by hand, each beside a twin with one fault. A faulty one is right unless a
 * pause lands within a few instructions, so the stepper has to put it there and see the loss. */
#define TRICOLOR_NO_PASS
#include "stage.h"

#include "abi.h"

/* Assembly, because what matters is what the registers hold. */
#define SEQUENCE(name, text)                                                                       \
  static void name(void) {                                                                         \
    __asm__ volatile(text                                                                          \
                     :                                                                             \
                     : [cards] "i"(TRI_CARD_TABLE), [small] "i"(offsetof(Stage, small)),           \
                       [large] "i"(offsetof(Stage, large))                                         \
                     : "rax", "rcx", "rdx", "rsi", "rdi", "memory");                               \
  }
#define LOAD(object) "mov stage(%%rip), %%rdi; mov %c[" #object "](%%rdi), %%rdi;"
#define DROP "xor %%edi, %%edi;"
#define CARD_INDEX "mov %%edi, %%eax; shr $9, %%eax;"
#define DIRTY "movb $1, %c[cards](%%rax);"
#define STORE(offset) "mov supply(%%rip), %%rsi; mov %%rsi, " #offset "(%%rdi); xor %%esi, %%esi;"

SEQUENCE(mark_before, LOAD(small) CARD_INDEX DIRTY STORE(0))
SEQUENCE(mark_before_unheld, LOAD(small) CARD_INDEX DIRTY DROP LOAD(small) STORE(0))
SEQUENCE(mark_after, LOAD(small) STORE(0) CARD_INDEX DIRTY)
SEQUENCE(mark_after_unheld, LOAD(small) STORE(0) DROP LOAD(small) CARD_INDEX DIRTY)
SEQUENCE(in_window, LOAD(large) CARD_INDEX DIRTY STORE(248))
/* What AArch64's pre-indexed stores do to a held pointer. */
SEQUENCE(written_back,
         LOAD(large) "add $512, %%rdi;" CARD_INDEX DIRTY "add $248, %%rdi;" STORE(-496))
SEQUENCE(past_window, LOAD(large) CARD_INDEX DIRTY STORE(1600))

const struct sequence sequences[] = {
    {"mark_before", mark_before, 1, 0}, {"mark_before_unheld", mark_before_unheld, 1, 0},
    {"mark_after", mark_after, 1, 0},   {"mark_after_unheld", mark_after_unheld, 1, 0},
    {"in_window", in_window, 1, 0},     {"written_back", written_back, 1, 0},
    {"past_window", past_window, 1, 0}, {0},
};
