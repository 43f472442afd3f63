// A pause that finds a thread on its alternate signal stack scans that stack and the usual one.
// RUN: %tricc -O2 %s -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1 %run %t
#include "../Inputs/support.h"

#include <sys/mman.h>

enum { STACK_SIZE = 128 << 10 };

static _Thread_local Token *volatile passed[TOKENS];
static _Thread_local bool should_block;
static atomic_long ready, released;

static void on_alternate_stack(int number) {
  (void)number;
  stack_t now;
  CHECK(sigaltstack(NULL, &now) == 0 && now.ss_flags == SS_ONSTACK);
  Token *volatile tokens[TOKENS];
  for (long i = 0; i < TOKENS; i++) {
    tokens[i] = passed[i];
    passed[i] = NULL;
  }
  atomic_fetch_add(&ready, 1);
  while (!atomic_load(&released)) should_block ? usleep(20000) : sched_yield();
  CHECK(are_tokens(tokens));
}

NOINLINE static void take_signal(void *stack) {
  Token *volatile tokens[TOKENS];
  fill_tokens(tokens);
  fill_tokens(passed);
  scrub_stack();
  CHECK(sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = STACK_SIZE}, NULL) == 0);
  CHECK(raise(SIGUSR1) == 0);
  CHECK(sigaltstack(&(stack_t){.ss_flags = SS_DISABLE, .ss_size = STACK_SIZE}, NULL) == 0);
  CHECK(are_tokens(tokens));
}

static void *with_mapped_stack(void *blocks) {
  should_block = blocks;
  void *stack = mmap(NULL, STACK_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  take_signal(stack);
  munmap(stack, STACK_SIZE);
  return NULL;
}

/* Here the interrupted frames lie below the handler's, on the same stack. */
static void *with_stack_in_a_frame(void *blocks) {
  should_block = blocks;
  char stack[STACK_SIZE];
  take_signal(stack);
  return NULL;
}

static void *collect_when_ready(void *unused) {
  await_count(&ready, 5);
  collect_thoroughly();
  atomic_store(&released, 1);
  return unused;
}

int main(void) {
  struct sigaction action = {.sa_handler = on_alternate_stack, .sa_flags = SA_ONSTACK};
  CHECK(sigaction(SIGUSR1, &action, NULL) == 0);
  pthread_t threads[] = {
      start_thread(with_mapped_stack, NULL), start_thread(with_mapped_stack, &action),
      start_thread(with_stack_in_a_frame, NULL), start_thread(with_stack_in_a_frame, &action),
      start_thread(collect_when_ready, NULL)};
  with_mapped_stack(NULL);
  for (long i = 0; i < COUNT(threads); i++) join_thread(threads[i]);
  return 0;
}
