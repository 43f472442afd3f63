// The child of a fork keeps a whole heap and a working collector, whichever thread forks and
// whatever the collector is doing. qemu-user cannot start threads in the child of a threaded
// parent.
// REQUIRES: native
// RUN: %tricc -O2 -I%src/runtime %s -o %t
// RUN: for mode in concurrent incremental; do \
// RUN:   env TRICOLOR_OPTIONS=verify=1,stress=1000,mode=$mode %t || exit 1; done
// RUN: %tricc -O2 -I%src/runtime --tri-barrier=yuasa %s -o %t.yuasa
// RUN: env TRICOLOR_OPTIONS=verify=1,stress=1000,mode=concurrent %t.yuasa
#include "Inputs/support.h"

#include "abi.h"

enum { SLOTS = 4000, FORKS = 6 };

static _Atomic(Token *) *slots;
static Token *from_handler;
static atomic_bool stop;

static bool is_marking(void) { return *(volatile char *)(uintptr_t)TRI_MARKING_FLAG; }

static void replace_some(uint64_t *seed) {
  for (int n = 0; n < 50; n++) {
    long i = random_below(seed, SLOTS);
    atomic_store(&slots[i], new_token(i));
  }
}

static void *mutate(void *unused) {
  for (uint64_t seed = 1; !atomic_load(&stop); sched_yield()) replace_some(&seed);
  return unused;
}

static void check_heap(void) {
  allocate_through_a_cycle();
  collect_thoroughly();
  for (long i = 0; i < SLOTS; i++) CHECK(is_token(atomic_load(&slots[i]), i));
  CHECK(is_token(from_handler, 3));
}

static void in_child(Token *volatile *tokens) {
  without_trace(check_heap);
  CHECK(are_tokens(tokens));
  pid_t grandchild = fork();
  if (grandchild != 0) expect_success(grandchild);
  collect_thoroughly();
  _exit(!are_tokens(tokens));
}

static void fork_in_each_phase(void) {
  uint64_t seed = 2;
  for (int i = 0; i < FORKS; i++) {
    Token *volatile tokens[TOKENS];
    fill_tokens(tokens);
    while (is_marking() != i % 2) replace_some(&seed);
    pid_t child = fork();
    if (child == 0) in_child(tokens);
    expect_success(child);
  }
}

static void allocate_in_handler(void) {
  make_garbage(2000);
  from_handler = new_token(3);
}

int main(void) {
  CHECK(pthread_atfork(allocate_in_handler, allocate_in_handler, allocate_in_handler) == 0);
  slots = tri_alloc(SLOTS * sizeof *slots);
  for (long i = 0; i < SLOTS; i++) atomic_store(&slots[i], new_token(i));
  pthread_t mutator = start_thread(mutate, NULL);
  fork_in_each_phase();
  without_trace(fork_in_each_phase);
  CHECK(system("exit 3") == 3 << 8);
  atomic_store(&stop, true);
  join_thread(mutator);
  check_heap();
  return 0;
}
