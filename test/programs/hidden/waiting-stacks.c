// A generator waits on a stack that nobody has declared, and that is scanned only as ordinary
// memory. It goes on writing through a pointer that it took to be fresh before it waited.
// RUN: %tricc -O2 %s -o %t
// RUN: %run %t object && %run %t roots && %run %t global && %run %t uncollectable
// RUN: %if x86_64 %{ %tricc -O2 -DBY_HAND %s -o %t && %run %t object && %run %t global %}
#include "../core/Inputs/check.h"

#include <gc.h>
#include <stdlib.h>
#include <string.h>
#include <ucontext.h>

#define APART __attribute__((noinline))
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

static APART void *new_watched(void) {
  void *object = GC_MALLOC_ATOMIC(8);
  GC_unregister_disappearing_link((void **)&is_alive);
  is_alive = 1;
  GC_general_register_disappearing_link((void **)&is_alive, object);
  return object;
}

static APART void scrub(void) {
  volatile char frame[8192] = {0};
  require(!frame[0]);
}

static void generate(void) {
  void **holder = (void **)(sink = GC_MALLOC(sizeof *holder));
  sink = NULL;
  for (;; rounds_done++) {
    yield();
    yield();
    *holder = new_watched();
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
  /* With much to mark, the pacer chooses minor cycles, which rely on barriers. */
  static void *volatile ballast;
  ballast = GC_MALLOC(8 << 20);
  require(ballast);
  prepare();
  while (rounds_done < ROUNDS) {
    GC_disable();
    switch_to(&caller, &generator);
    GC_enable();
    for (uint64_t goal = tri_stat("cycles_minor") + 2; tri_stat("cycles_minor") < goal;)
      sink = GC_MALLOC_ATOMIC(2000);
  }
  return 0;
}
