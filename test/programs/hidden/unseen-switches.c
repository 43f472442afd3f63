// Fibers that never call swapcontext: on a collected stack, switched by longjmp alone, and on one
// that only a mark procedure scans.
// REQUIRES: x86_64
// RUN: %tricc -O2 -U_FORTIFY_SOURCE %s -o %t && %run %t && %run %t procedure
#include "Inputs/minor.h"

#include <gc/gc_mark.h>
#include <setjmp.h>
#include <stdlib.h>

enum { SIZE = 1 << 16, COUNT = 30 };

static struct fiber {
  jmp_buf state;
  char *stack;
  void **saved;
} *fibers[COUNT], *current;
static jmp_buf scheduler;
static void **scheduler_saved, *volatile message;
static GC_hidden_pointer watches[COUNT];

void switch_to(void ***from, void **to);
__asm__(".text\nswitch_to:\n"
        "push %rbx; push %rbp; push %r12; push %r13; push %r14; push %r15\n"
        "mov %rsp, (%rdi); mov %rsi, %rsp\n"
        "pop %r15; pop %r14; pop %r13; pop %r12; pop %rbp; pop %rbx; ret");

/* ---- By longjmp. glibc scrambles the addresses in a jmp_buf. */

static long scramble(uintptr_t address) {
  uintptr_t guard;
  __asm__("mov %%fs:0x30, %0" : "=r"(guard));
  address ^= guard;
  return (long)(address << 17 | address >> 47);
}

static APART void yield(void) {
  if (!_setjmp(current->state)) _longjmp(scheduler, 1);
}

static APART void wait_far_down(void) {
  volatile char buffer[4096];
  static volatile int zero;
  buffer[zero] = 0;
  yield();
  require(!buffer[zero]);
}

static void keep_in_local(void) {
  for (void *volatile kept = NULL;; message = NULL) {
    wait_far_down();
    kept = message;
    require(kept);
  }
}

static APART void resume_by_jump(void) {
  if (!_setjmp(scheduler)) _longjmp(current->state, 1);
}

static APART void prepare_for_jumps(void) {
  enum { STACK_POINTER = 6, PROGRAM_COUNTER = 7 };
  current = GC_NEW(struct fiber);
  current->stack = GC_MALLOC(SIZE);
  (void)_setjmp(current->state);
  current->state->__jmpbuf[STACK_POINTER] = scramble((uintptr_t)current->stack + SIZE - 24);
  current->state->__jmpbuf[PROGRAM_COUNTER] = scramble((uintptr_t)keep_in_local);
}

/* ---- By hand */

static struct GC_ms_entry *mark_stack(GC_word *object, struct GC_ms_entry *top,
                                      struct GC_ms_entry *limit, GC_word unused) {
  const struct fiber *fiber = (struct fiber *)object;
  (void)unused;
  for (void **slot = fiber->saved; slot && (char *)slot < fiber->stack + SIZE; slot++)
    top = GC_MARK_AND_PUSH(*slot, top, limit, slot);
  return top;
}

static void keep_in_object(void) {
  static void *volatile escape;
  void **holder = (void **)(escape = GC_MALLOC(sizeof *holder));
  for (escape = NULL;; message = NULL) {
    switch_to(&current->saved, scheduler_saved);
    *holder = message;
  }
}

static void push_nothing(void) {}
static APART void resume_by_hand(void) { switch_to(&scheduler_saved, current->saved); }

static APART void prepare_by_hand(void) {
  static int kind;
  if (!kind)
    kind = (int)GC_new_kind(GC_new_free_list(), GC_MAKE_PROC(GC_new_proc(mark_stack), 0), 0, 1);
  GC_set_push_other_roots(push_nothing);
  current = GC_generic_malloc(sizeof *current, kind);
  current->stack = calloc(1, SIZE);
  void (**entry)(void) = (void (**)(void))(current->stack + SIZE) - 2;
  *entry = keep_in_object;
  current->saved = (void **)(entry - 6);
}

static APART void cycles(void) {
  scrub();
  for (GC_word goal = GC_get_gc_no() + 3; GC_get_gc_no() < goal;) message = GC_MALLOC_ATOMIC(2000);
}

int main(int argc, char **argv) {
  void (*resume)(void) = argc > 1 ? resume_by_hand : resume_by_jump;
  (void)argv;
  add_ballast();
  GC_disable();
  for (int i = 0; i < COUNT; i++) {
    (argc > 1 ? prepare_by_hand : prepare_for_jumps)();
    fibers[i] = current;
    resume();
  }
  GC_enable();
  cycles();
  for (int i = 0; i < COUNT; i++) current = fibers[i], message = new_watched(&watches[i]), resume();
  cycles();
  for (int i = 0; i < COUNT; i++) require(watches[i]);
}
