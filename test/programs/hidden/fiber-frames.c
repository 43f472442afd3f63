// Fibers that set the stack's bottom only after they resume, and one whose stack is a collected
// object that it leaves by longjmp.
// RUN: %tricc -O2 %s -o %t && %run %t && %run %t longjmp
#include "Inputs/minor.h"

#include <setjmp.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <ucontext.h>

enum { SIZE = 1 << 18, GUARD = 1 << 16, ROUNDS = 3 };

static void prepare(ucontext_t *context, char *stack, void (*body)(void)) {
  getcontext(context);
  context->uc_stack = (stack_t){.ss_sp = stack, .ss_size = SIZE};
  makecontext(context, body, 0);
}

static ucontext_t contexts[3];
static struct GC_stack_base bottoms[3];
static int running = 2;

static void pass_to(int next) {
  int self = running;
  running = next;
  swapcontext(&contexts[self], &contexts[next]);
  GC_set_stackbottom(NULL, &bottoms[self]);
}

static void take_turns(void) {
  GC_set_stackbottom(NULL, &bottoms[running]);
  for (int round = 0; round < ROUNDS; round++) {
    GC_gcollect();
    pass_to(!running);
  }
  pass_to(2);
}

static void late_bottoms(void) {
  char *area =
      mmap(NULL, (size_t)2 * (GUARD + SIZE), PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  GC_get_my_stackbottom(&bottoms[2]);
  for (size_t i = 0; i < 2; i++) {
    char *stack = area + i * (GUARD + SIZE) + GUARD;
    require(!mprotect(stack, SIZE, PROT_READ | PROT_WRITE));
    GC_add_roots(stack, stack + SIZE);
    bottoms[i].mem_base = stack + SIZE;
    prepare(&contexts[i], stack, take_turns);
  }
  pass_to(0);
}

static struct {
  ucontext_t start;
  jmp_buf caller, fiber;
} *outside; /* of the heap */
static char *volatile collected_stack;
static GC_hidden_pointer is_alive;

/* Nothing near its own frame is the object's address. */
static APART void yield(void) {
  volatile char distance[4096] = {0};
  if (!_setjmp(outside->fiber)) _longjmp(outside->caller, 1);
  require(!distance[0]);
}

static void keep_in_frame(void) {
  void *volatile words[1024] = {0};
  for (;;) {
    words[512] = new_watched(&is_alive);
    scrub();
    yield();
    require(words[512] && is_alive);
  }
}

static APART void resume(int round) {
  GC_disable();
  if (!_setjmp(outside->caller)) {
    if (round) _longjmp(outside->fiber, 1);
    setcontext(&outside->start);
  }
  GC_enable();
}

static void left_by_longjmp(void) {
  outside = calloc(1, sizeof *outside);
  collected_stack = GC_MALLOC(SIZE);
  prepare(&outside->start, collected_stack, keep_in_frame);
  for (int round = 0; round < ROUNDS; round++) {
    minor_cycles();
    resume(round);
  }
}

int main(int argc, char **argv) {
  (void)argv;
  add_ballast();
  if (argc > 1)
    left_by_longjmp();
  else
    late_bottoms();
  return 0;
}
