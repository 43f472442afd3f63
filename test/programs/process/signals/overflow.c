// A handler of stack overflow may collect, and may jump back to a prompt. So may the handler of a
// fault in the middle of a copy, under any barrier.
// REQUIRES: native
// RUN: for barrier in card yuasa; do \
// RUN:   %tricc -O2 --tri-barrier=$barrier %s -o %t && \
// RUN:   env TRICOLOR_OPTIONS=verify=1 %run %t || exit 1; done
#include "../Inputs/support.h"

#include <setjmp.h>
#include <sys/mman.h>

enum { SIGNAL_STACK = 64 << 10, PAGE = 4096 };

static sigjmp_buf prompt;
static atomic_long asked, collected;

/* The caller spins, so it has to be stopped by a signal. */
static void have_collected(void) {
  for (long goal = ++asked; collected < goal;) sched_yield();
}

static void *collect_on_request(void *unused) {
  for (;; collected++) {
    await_count(&asked, collected + 1);
    collect_thoroughly();
  }
  return unused;
}

static void on_fault(int number) {
  have_collected();
  siglongjmp(prompt, number);
}

NOINLINE static long recurse(volatile long depth) {
  return depth < 0 ? 0 : recurse(depth + 1) ^ depth;
}

static void survive(void) {
  static char signal_stack[SIGNAL_STACK];
  static volatile size_t size = 2 * PAGE - 1;
  Token *volatile tokens[TOKENS];
  fill_tokens(tokens);
  CHECK(sigaltstack(&(stack_t){.ss_sp = signal_stack, .ss_size = SIGNAL_STACK}, NULL) == 0);
  if (!sigsetjmp(prompt, 1)) recurse(0);
  have_collected();
  collect_thoroughly();

  char *half = mmap(NULL, 2 * PAGE, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  CHECK(half != MAP_FAILED && mprotect(half + PAGE, PAGE, PROT_NONE) == 0);
  char *volatile to = tri_alloc(size);
  if (!sigsetjmp(prompt, 1)) memcpy(to, half, size), abort();
  have_collected();
  CHECK(are_tokens(tokens));
}

int main(void) {
  alarm(60);
  sigaction(SIGSEGV, &(struct sigaction){.sa_handler = on_fault, .sa_flags = SA_ONSTACK}, NULL);
  start_thread(collect_on_request, NULL);
  survive();
  without_trace(survive);
  CHECK(collected == 8);
  return 0;
}
