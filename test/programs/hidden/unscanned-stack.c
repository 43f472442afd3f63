// A coroutine waits on a stack from malloc, after a hand-written switch. It writes twice through a
// pointer that no pause sees in between. Minor cycles go on only if the stack is a root.
// REQUIRES: x86_64
// RUN: %tricc -O2 %s -o %t && %run %t && %run %t root
#include "Inputs/minor.h"

#include <stdlib.h>

enum { SIZE = 1 << 16, COUNT = 10 };

void switch_to(void **from, void **to);
__asm__(".text\nswitch_to:\n"
        "push %rbx; push %rbp; push %r12; push %r13; push %r14; push %r15\n"
        "mov %rsp, (%rdi); mov (%rsi), %rsp\n"
        "pop %r15; pop %r14; pop %r13; pop %r12; pop %rbp; pop %rbx; ret");

static void **caller, **consumer; /* where their stack pointers are kept */
static void **volatile *volatile pairs, *volatile message;
static GC_hidden_pointer watches[COUNT];

static void *receive(void) {
  switch_to(consumer, caller);
  void *received = message;
  message = NULL;
  return received;
}

static void consume(void) {
  for (int i = 0;; i++) {
    void **pair = pairs[i];
    pair[0] = receive();
    pair[1] = receive();
  }
}

static APART void send_watched(GC_hidden_pointer *watch) {
  message = new_watched(watch);
  switch_to(caller, consumer);
}

static APART void cycles(void) {
  scrub();
  for (GC_word goal = GC_get_gc_no() + 3; GC_get_gc_no() < goal;) message = GC_MALLOC_ATOMIC(2000);
}

int main(int argc, char **argv) {
  static char *stack;
  static GC_hidden_pointer unused;
  (void)argv;
  add_ballast();
  pairs = GC_MALLOC((COUNT + 1) * sizeof *pairs);
  for (int i = 0; i <= COUNT; i++) pairs[i] = GC_MALLOC(2000);
  caller = calloc(2, sizeof *caller), consumer = caller + 1;
  stack = calloc(1, SIZE);
  if (argc > 1) GC_add_roots(stack, stack + SIZE);
  void (**entry)(void) = (void (**)(void))(stack + SIZE) - 2;
  *entry = consume;
  *consumer = (void *)(entry - 6);
  switch_to(caller, consumer);
  cycles();
  uint64_t minors = tri_stat("cycles_minor");
  for (int i = 0; i < COUNT; i++) send_watched(&unused), cycles(), send_watched(&watches[i]);
  cycles();
  for (int i = 0; i < COUNT; i++) require(watches[i]);
  require((tri_stat("cycles_minor") > minors) == (argc > 1));
}
