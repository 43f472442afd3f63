// The stacks of 1,000 fibers are roots while they run, wait, and move between threads, and so is
// the stack of a thread that has left it for a fiber.
// RUN: %clang -O2 -c %S/Inputs/foreign.c -o %t.o
// RUN: %tricc -O2 %s %t.o -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1,stress=5000 %run %t
// RUN: %tricc -O2 --tri-barrier=yuasa %s %t.o -o %t.yuasa
// RUN: env TRICOLOR_OPTIONS=verify=1,stress=5000 %run %t.yuasa
// RUN: env TRICOLOR_OPTIONS=verify=1 %run %t undeclared 2>&1 | FileCheck %s
// CHECK: unknown stack{{.*}}tri_fiber_add
#include "Inputs/support.h"

#include <sys/mman.h>

#include "Inputs/foreign.h"

enum { FIBERS = 1000, STACK_SIZE = 64 << 10, TURNS = 4 };

typedef struct {
  ucontext_t context, scheduler;
  void *stack;
} Fiber;

/* From malloc, so that the registers saved in a context are not roots. */
static Fiber *fibers;
static tri_weak *weaks[FIBERS];

static void swap_unseen(void *contexts) {
  foreign_swap(((ucontext_t **)contexts)[0], ((ucontext_t **)contexts)[1]);
}

/* Odd fibers use a switch that the pass never saw. */
static void swap(long id, ucontext_t *from, ucontext_t *to) {
  if (id % 2)
    tri_fiber_switch(swap_unseen, (ucontext_t *[]){from, to});
  else
    CHECK(swapcontext(from, to) == 0);
}

static void run_fiber(int id) {
  Token *volatile lasting = new_token(id);
  weaks[id] = tri_weak_new(lasting);
  /* Half of the fibers end by returning; the others are abandoned. */
  for (long turn = 1; turn < TURNS + id / 2 % 2; turn++) {
    Token *in_register = new_token(turn);
    if (id % 500 == 0) collect_thoroughly();
    swap(id, &fibers[id].context, &fibers[id].scheduler);
    CHECK(is_token(in_register, turn) && is_token(lasting, id));
  }
}

static void create(int id) {
  Fiber *fiber = &fibers[id];
  fiber->stack = mmap(NULL, STACK_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  CHECK(fiber->stack != MAP_FAILED && mprotect(fiber->stack, 4096, PROT_NONE) == 0);
  CHECK(tri_fiber_add(fiber->stack, STACK_SIZE) == 0);
  CHECK(getcontext(&fiber->context) == 0);
  fiber->context.uc_stack = (stack_t){.ss_sp = fiber->stack, .ss_size = STACK_SIZE};
  fiber->context.uc_link = &fiber->scheduler;
  makecontext(&fiber->context, (void (*)(void))run_fiber, 1, id);
}

static void *give_turns(void *first) {
  Token *volatile tokens[TOKENS];
  fill_tokens(tokens);
  for (long id = (long)first; id < (long)first + FIBERS / 2; id++)
    swap(id, &fibers[id].scheduler, &fibers[id].context);
  CHECK(are_tokens(tokens));
  return NULL;
}

static void run_all(void) {
  for (int id = 0; id < FIBERS; id++) create(id);
  for (long turn = 0; turn < TURNS; turn++) {
    pthread_t other = start_thread(give_turns, (void *)(turn % 2 * FIBERS / 2));
    give_turns((void *)((turn + 1) % 2 * FIBERS / 2));
    join_thread(other);
    collect_thoroughly();
  }
}

static ucontext_t in_frame, below_frame;

static void run_in_frame(void) {
  for (;;) {
    collect_thoroughly();
    swapcontext(&in_frame, &below_frame);
  }
}

NOINLINE static void switch_from_below(void) {
  Token *volatile tokens[TOKENS];
  for (int turn = 0; turn < 3; turn++) {
    fill_tokens(tokens);
    swapcontext(&below_frame, &in_frame);
    CHECK(are_tokens(tokens));
  }
}

/* A stack that is a local array needs no declaring. */
static void stack_in_a_frame(void) {
  char stack[STACK_SIZE];
  CHECK(getcontext(&in_frame) == 0);
  in_frame.uc_stack = (stack_t){.ss_sp = stack, .ss_size = sizeof stack};
  makecontext(&in_frame, run_in_frame, 0);
  switch_from_below();
}

static void collect_with_tokens(void) {
  Token *volatile tokens[TOKENS];
  fill_tokens(tokens);
  collect_thoroughly();
  CHECK(are_tokens(tokens));
}

/* A stack that nobody declared is scanned while a thread runs on it, and the verifier warns. */
static int run_undeclared(void) {
  Token *volatile tokens[TOKENS];
  fill_tokens(tokens);
  CHECK(getcontext(&in_frame) == 0);
  in_frame.uc_stack = (stack_t){.ss_sp = malloc(STACK_SIZE), .ss_size = STACK_SIZE};
  in_frame.uc_link = &below_frame;
  makecontext(&in_frame, collect_with_tokens, 0);
  CHECK(swapcontext(&below_frame, &in_frame) == 0 && are_tokens(tokens));
  return 0;
}

int main(int argc, char **argv) {
  if (argc > 1 && strcmp(argv[1], "undeclared") == 0) return run_undeclared();
  without_trace(stack_in_a_frame);
  CHECK(fibers = calloc(FIBERS, sizeof *fibers));
  without_trace(run_all);
  for (int id = 0; id < FIBERS; id++) {
    tri_fiber_remove(fibers[id].stack);
    CHECK(munmap(fibers[id].stack, STACK_SIZE) == 0);
  }
  collect_thoroughly();
  long survivors = 0;
  for (int id = 0; id < FIBERS; id++) survivors += tri_weak_get(weaks[id]) != NULL;
  CHECK(survivors < 10);
  return 0;
}
