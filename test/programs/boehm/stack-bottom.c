// A program that switches stacks by itself tells the collector where each ends, as Crystal does.
// RUN: %compare_with_boehm
// RUN: %run %t.ours 2>&1 >/dev/null | count 0
// RUN: flags=-DBY_VARIABLE; %compare_with_boehm
// RUN: %run %t.ours 2>&1 >/dev/null | count 0
#include "Inputs/compare.h"

#include <gc/gc_mark.h>
#include <ucontext.h>

enum { STACK = 256 * 1024 };

static ucontext_t *fiber;
static char *main_bottom, *main_top;
static GC_push_other_roots_proc push_threads;

static void set_bottom(void *bottom) {
#ifdef BY_VARIABLE
  GC_stackbottom = bottom;
#else
  GC_set_stackbottom(NULL, &(struct GC_stack_base){bottom});
#endif
}

static void push_main(void) {
  push_threads();
  GC_push_all_eager(main_top, main_bottom);
}

NOINLINE static void check_across_collections(void (*meanwhile)(void)) {
  long *volatile numbers[MANY];
  for (long i = 0; i < MANY; i++) numbers[i] = new_number(i);
  meanwhile();
  for (long i = 0; i < MANY; i++) CHECK(*numbers[i] == i);
  puts("intact");
}

static void churn(void) { make_garbage(300000), collect(), make_garbage(10000); }
static void run_fiber(void) { check_across_collections(churn); }

NOINLINE static void visit_fiber(void) {
  ucontext_t *home = calloc(1, sizeof *home);
  CHECK(getcontext(fiber = calloc(1, sizeof *fiber)) == 0);
  fiber->uc_stack = (stack_t){.ss_sp = malloc(STACK), .ss_size = STACK};
  fiber->uc_link = home;
  makecontext(fiber, run_fiber, 0);
  main_top = __builtin_frame_address(0);
  set_bottom((char *)fiber->uc_stack.ss_sp + STACK);
  CHECK(swapcontext(home, fiber) == 0);
  set_bottom(main_bottom);
}

int main(void) {
  struct GC_stack_base base;
  GC_INIT();
  GC_get_my_stackbottom(&base);
  main_bottom = base.mem_base;
  main_top = main_bottom;
  push_threads = GC_get_push_other_roots();
  GC_set_push_other_roots(push_main);
  check_across_collections(visit_fiber);
}
