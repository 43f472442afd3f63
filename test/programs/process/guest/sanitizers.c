// Under each sanitizer, with the ordinary runtime, threads keep what their locals hold and nothing
// is reported. A race of the program's own still is.
// REQUIRES: native
// RUN: for sanitizer in address memory thread leak undefined; do \
// RUN:   %tricc -O1 -g -fsanitize=$sanitizer -fno-sanitize-recover=all %s -o %t.$sanitizer && \
// RUN:   env TRICOLOR_OPTIONS=verify=1,stress=3000,mode=concurrent,stats=%t.json,trace=%t.trace \
// RUN:     ASAN_OPTIONS=detect_stack_use_after_return=1 %t.$sanitizer || exit 1; done
// RUN: %t.memory
// RUN: not %t.thread race 2>&1 | FileCheck %s
// CHECK: data race
#include "../Inputs/support.h"

enum { THREADS = 3, ROUNDS = 10 };

static void **volatile owner;
static atomic_long handled;
static volatile long unguarded;

/* The sanitizer cannot tell what becomes of the array, so ASan moves it off the stack. */
static void (*volatile fill)(Token *volatile *) = fill_tokens;

/* A cell is zero, whatever it held in its last life. Some live on, to leave small holes. */
static void reuse_cells(void) {
  enum { KEPT = 2000 };
  char *volatile *kept = tri_alloc(KEPT * sizeof *kept);
  for (int i = 0; i < 3 * 4 * KEPT; i++) {
    char unset[24], *volatile cell = tri_alloc(sizeof unset);
    CHECK(cell[9] == 0);
    __asm__ volatile("" : : "r"((uintptr_t)unset) : "memory");
    memcpy(cell, unset, sizeof unset);
    if (i < 4 * KEPT) kept[i / 4] = cell;
    if (i == 4 * KEPT) tri_collect();
  }
  CHECK(kept[0]);
}

static void *work(void *argument) {
  for (int round = 0; round < ROUNDS; round++) {
    Token *volatile tokens[TOKENS];
    fill(tokens);
    round % 3 ? make_garbage(5000) : collect_thoroughly();
    if (round % 2) usleep(100);
    CHECK(raise(SIGUSR1) == 0 && are_tokens(tokens));
  }
  return argument;
}

static void count(int number) { handled += number == SIGUSR1; }

static void *race(void *unused) {
  usleep(100);
  unguarded++;
  usleep(100000);
  return unused;
}

static void own_malloc_memory(void) { *(owner = tri_alloc(sizeof *owner)) = malloc(100); }

int main(int argc, char **argv) {
  pthread_t threads[THREADS];
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, NULL);
  CHECK(sigaction(SIGUSR1, &(struct sigaction){.sa_handler = count}, NULL) == 0);
  without_trace(own_malloc_memory);
  bool should_race = argc > 1 && strcmp(argv[1], "race") == 0;
  for (long i = 0; i < THREADS; i++)
    threads[i] = start_thread(should_race ? race : work, new_token(i));
  if (!should_race) work(NULL), reuse_cells();
  for (long i = 0; i < THREADS; i++) CHECK(is_token(join_thread(threads[i]), i));
  CHECK(should_race || handled == (THREADS + 1) * ROUNDS);
  return 0;
}
