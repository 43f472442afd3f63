// Two coroutines share a stack. Each copies its own frames to the heap before it calls swapcontext,
// and later writes through a pointer that it took to be fresh.
// RUN: %tricc -O2 %s -o %t && %run %t
// RUN: %tricc -O0 %s -o %t && %run %t
#include "Inputs/minor.h"

#include <string.h>
#include <ucontext.h>

enum { SIZE = 1 << 18, ROUNDS = 4 };

static _Alignas(16) char stack[SIZE];
static ucontext_t scheduler;
static void *volatile sink;
static struct coroutine {
  ucontext_t context;
  char *frames;
  size_t size;
  GC_hidden_pointer is_alive;
} coroutines[2], *running;

static APART void save_frames(void) {
  char *low = __builtin_frame_address(0);
  running->size = (size_t)(stack + SIZE - low);
  running->frames = memcpy(GC_MALLOC(running->size), low, running->size);
}

static APART void yield(void) {
  save_frames();
  swapcontext(&running->context, &scheduler);
}

static void body(void) {
  void **holder = (void **)(sink = GC_MALLOC(sizeof *holder));
  for (;;) {
    yield();
    *holder = new_watched(&running->is_alive);
    scrub();
    yield();
    require(running->is_alive);
  }
}

static APART void resume(struct coroutine *coroutine) {
  running = coroutine;
  if (running->size) {
    memcpy(stack + SIZE - running->size, running->frames, running->size);
  } else {
    getcontext(&running->context);
    running->context.uc_stack = (stack_t){.ss_sp = stack, .ss_size = SIZE};
    makecontext(&running->context, body, 0);
  }
  GC_disable();
  swapcontext(&scheduler, &running->context);
  GC_enable();
  memset(stack, 0, SIZE);
  /* Until it resumes, only the copy of its frames names its holder. */
  sink = NULL;
}

int main(void) {
  add_ballast();
  for (int turn = 0; turn < 4 * ROUNDS; turn++) {
    resume(&coroutines[turn % 2]);
    minor_cycles();
  }
  return 0;
}
