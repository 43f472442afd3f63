// A pause stops a thread and finds its references whatever it is doing.
// RUN: %tricc -O2 %s -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1,stress=500 %run %t
#include "Inputs/support.h"

#include <link.h>

static atomic_long ready, released;
static int pipe_ends[2];

static bool goes_on(void) { return !atomic_load_explicit(&released, memory_order_relaxed); }

static void spinning(void) {
  while (goes_on()) continue;
}

static void yielding(void) {
  while (goes_on()) sched_yield();
}

static void with_all_signals_blocked(void) {
  sigset_t all;
  sigfillset(&all);
  CHECK(pthread_sigmask(SIG_SETMASK, &all, NULL) == 0 && sigprocmask(SIG_BLOCK, &all, NULL) == 0);
  yielding();
}

/* No wrapper sees the read inside stdio. */
static void in_stdio(void) {
  FILE *file = fdopen(pipe_ends[0], "r");
  CHECK(file && fgetc(file) == 'x' && fclose(file) == 0);
}

/* These two are often stopped holding a lock of libc's, which a pause must therefore not need. */
static void in_malloc(void) {
  while (goes_on()) {
    void *volatile memory = malloc(5000);
    free(memory);
  }
}

static int yield_once(struct dl_phdr_info *library, size_t size, void *unused) {
  (void)library, (void)size, (void)unused;
  return sched_yield() + 1;
}

static void in_the_loader(void) {
  while (goes_on()) {
    dl_iterate_phdr(yield_once, NULL);
    usleep(50);
  }
}

static void keeping_errno(void) {
  volatile int *error = &errno;
  for (*error = EDOM; goes_on(); sched_yield()) CHECK(*error == EDOM);
}

static void *hold_tokens(void *activity) {
  Token *volatile tokens[TOKENS];
  fill_tokens(tokens);
  Token *in_register = new_token(-5);
  scrub_stack();
  atomic_fetch_add(&ready, 1);
  ((void (*)(void))activity)();
  CHECK(are_tokens(tokens) && is_token(in_register, -5));
  return NULL;
}

int main(void) {
  void (*activities[])(void) = {
      spinning, with_all_signals_blocked, in_stdio, in_malloc, in_the_loader, keeping_errno};
  pthread_t threads[COUNT(activities)];
  CHECK(pipe(pipe_ends) == 0);
  for (long i = 0; i < COUNT(threads); i++)
    threads[i] = start_thread(hold_tokens, (void *)activities[i]);
  await_count(&ready, COUNT(threads));
  for (int i = 0; i < 5; i++) {
    allocate_through_a_cycle();
    collect_thoroughly();
  }
  atomic_store(&released, 1);
  CHECK(write(pipe_ends[1], "x", 1) == 1);
  for (long i = 0; i < COUNT(threads); i++) join_thread(threads[i]);
  return 0;
}
