// A waiting fiber's stack is a collected object, and only the address of a local leads to it.
// RUN: %tricc -O2 %s -o %t && env TRICOLOR_OPTIONS=mode=stop %run %t
#include "Inputs/minor.h"

#include <string.h>
#include <ucontext.h>

enum { FIBERS = 30, STACK = 65536 };
static struct channel {
  ucontext_t *waiting;
} *volatile channels[FIBERS], *volatile current;
static GC_hidden_pointer watches[FIBERS];
static ucontext_t scheduler;

static void wait_on_channel(void) {
  ucontext_t own;
  current->waiting = &own;
  swapcontext(&own, &scheduler);
}

static APART void spawn(int number) {
  ucontext_t start;
  getcontext(&start);
  start.uc_stack = (stack_t){.ss_sp = GC_MALLOC(STACK), .ss_size = STACK};
  watches[number] = 1;
  GC_general_register_disappearing_link((void **)&watches[number], start.uc_stack.ss_sp);
  makecontext(&start, wait_on_channel, 0);
  current = channels[number];
  swapcontext(&scheduler, &start);
  explicit_bzero(&start, sizeof start);
}

int main(void) {
  GC_INIT();
  add_ballast();
  for (int i = 0; i < FIBERS; i++) channels[i] = GC_MALLOC(2000);
  minor_cycles();
  for (int i = 0; i < FIBERS; i++) spawn(i);
  minor_cycles();
  for (int i = 0; i < FIBERS; i++) require(watches[i]);
}
