// A generator waits on a stack that nobody has declared, and that is scanned only as ordinary
// memory. It goes on writing through a pointer that it took to be fresh before it waited.
// RUN: %tricc -O2 %s -o %t
// RUN: %run %t object && %run %t roots && %run %t global && %run %t uncollectable
// RUN: %if x86_64 %{ %tricc -O2 -DBY_HAND %s -o %t && %run %t object && %run %t global %}
#include "Inputs/minor.h"

#include <stdlib.h>
#include <string.h>
#include <ucontext.h>

enum { SIZE = 1 << 16, ROUNDS = 4 };

static _Alignas(16) char global[SIZE];
static char *volatile stack;
static void *volatile sink;
static GC_hidden_pointer is_alive;
static int rounds_done;
static void generate(void);

#ifdef BY_HAND
static void *caller, *generator; /* their stack pointers */
void switch_to(void **from, void **to);
__asm__(".text\nswitch_to:\n"
        "push %rbx; push %rbp; push %r12; push %r13; push %r14; push %r15\n"
        "mov %rsp, (%rdi); mov (%rsi), %rsp\n"
        "pop %r15; pop %r14; pop %r13; pop %r12; pop %rbp; pop %rbx; ret");

static void prepare(void) {
  void (**entry)(void) = (void (**)(void))(stack + SIZE) - 2;
  *entry = generate;
  generator = (void *)(entry - 6);
}
#else
static ucontext_t caller, generator;
#define switch_to swapcontext

static void prepare(void) {
  getcontext(&generator);
  generator.uc_stack = (stack_t){.ss_sp = stack, .ss_size = SIZE};
  makecontext(&generator, generate, 0);
}
#endif

static APART void yield(void) { switch_to(&generator, &caller); }

static void generate(void) {
  void **holder = (void **)(sink = GC_MALLOC(sizeof *holder));
  sink = NULL;
  for (;; rounds_done++) {
    yield();
    yield();
    *holder = new_watched(&is_alive);
    scrub();
    yield();
    require(is_alive);
  }
}

int main(int argc, char **argv) {
  require(argc == 2);
  if (!strcmp(argv[1], "object")) stack = GC_MALLOC(SIZE);
  if (!strcmp(argv[1], "uncollectable")) stack = GC_MALLOC_UNCOLLECTABLE(SIZE);
  if (!strcmp(argv[1], "global")) stack = global;
  if (!strcmp(argv[1], "roots")) {
    stack = calloc(1, SIZE);
    GC_add_roots(stack, stack + SIZE);
  }
  add_ballast();
  prepare();
  while (rounds_done < ROUNDS) {
    GC_disable();
    switch_to(&caller, &generator);
    GC_enable();
    minor_cycles();
  }
  return 0;
}
