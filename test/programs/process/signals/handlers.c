// A signal handler may move references, whatever it interrupted, and signals behave as they do
// without a collector, the one that stops threads included.
// RUN: %tricc -O2 %s -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1,stress=500 %run %t
// RUN: %tricc -O2 --tri-barrier=hybrid %s -o %t.hybrid
// RUN: env TRICOLOR_OPTIONS=verify=1,stress=500 %run %t.hybrid
#include "../Inputs/support.h"

#include <setjmp.h>

static Token *volatile *volatile heap_slots;
static atomic_long handled, released;
static int pipe_ends[2];

static void handle(int number, void (*handler)(int), int flags) {
  struct sigaction action = {.sa_handler = handler, .sa_flags = flags};
  sigfillset(&action.sa_mask);
  CHECK(sigaction(number, &action, NULL) == 0);
}

/* Holds the only references on its own frame while two whole cycles go by. */
static void borrow(int number) {
  (void)number;
  Token *volatile tokens[TOKENS];
  for (long i = 0; i < TOKENS; i++) {
    tokens[i] = heap_slots[i];
    heap_slots[i] = NULL;
  }
  atomic_fetch_add(&handled, 1);
  while (atomic_load(&released) < atomic_load(&handled)) sched_yield();
  for (long i = 0; i < TOKENS; i++) heap_slots[i] = tokens[i];
}

static void *read_until_closed(void *unused) {
  CHECK(read(pipe_ends[0], &(char){0}, 1) == 0);
  return unused;
}

static void fill_heap_slots(void) { fill_tokens(heap_slots = tri_alloc(TOKENS * sizeof(Token *))); }

static void handler_interrupts_a_blocked_thread(void) {
  without_trace(fill_heap_slots);
  CHECK(pipe(pipe_ends) == 0);
  pthread_t reader = start_thread(read_until_closed, NULL);
  for (long round = 1; round <= 4; round++) {
    round % 2 ? handle(SIGUSR1, borrow, SA_RESTART) : (void)signal(SIGUSR1, borrow);
    if (round > 1) usleep(2000); /* the first signal finds the thread starting */
    pthread_kill(reader, SIGUSR1);
    await_count(&handled, round);
    collect_thoroughly();
    atomic_store(&released, round);
  }
  close(pipe_ends[1]);
  join_thread(reader);
  CHECK(are_tokens(heap_slots));
}

static void rotate(int number) {
  (void)number;
  Token *first = heap_slots[0];
  for (long i = 1; i < TOKENS; i++) heap_slots[i - 1] = heap_slots[i];
  heap_slots[TOKENS - 1] = first;
  atomic_fetch_add(&handled, 1);
}

static void *allocate_until_released(void *unused) {
  while (!atomic_load(&released)) make_garbage(100);
  return unused;
}

/* The signals land in allocation, in pauses and in the wait for a pause's end. */
static void handler_interrupts_the_runtime(void) {
  Churner churner;
  start_churner(&churner);
  atomic_store(&handled, 0);
  atomic_store(&released, 0);
  handle(SIGUSR1, rotate, 0);
  pthread_t thread = start_thread(allocate_until_released, NULL);
  for (long sent = 1; sent <= 5 * TOKENS; sent++) {
    pthread_kill(thread, SIGUSR1);
    await_count(&handled, sent);
  }
  atomic_store(&released, 1);
  join_thread(thread);
  stop_churner(&churner);
  CHECK(are_tokens(heap_slots));
}

static sigjmp_buf escape;

static void jump_out(int number) { siglongjmp(escape, number); }

/* Nothing of the abandoned call may be left for pthread_exit to find. */
static void jump_out_of_a_blocking_call(void) {
  Token *volatile tokens[TOKENS];
  if (sigsetjmp(escape, 1) == 0) {
    sigset_t alarm, before;
    sigemptyset(&alarm);
    sigaddset(&alarm, SIGALRM);
    pthread_sigmask(SIG_BLOCK, &alarm, &before);
    raise(SIGALRM);
    sigsuspend(&before);
    abort();
  }
  fill_tokens(tokens);
  without_trace(collect_thoroughly);
  CHECK(are_tokens(tokens));
  pthread_exit(NULL);
}

static void count(int number, siginfo_t *info, void *context) {
  CHECK(info->si_signo == number && context);
  atomic_fetch_add(&handled, 1);
}

static void dispositions_read_back(int number) {
  struct sigaction ours = {.sa_sigaction = count, .sa_flags = SA_SIGINFO | SA_RESETHAND}, seen;
  CHECK(sigaction(number, &ours, &seen) == 0 && seen.sa_handler == SIG_DFL);
  CHECK(sigaction(number, NULL, &seen) == 0 && seen.sa_sigaction == count);
  CHECK((seen.sa_flags & ours.sa_flags) == ours.sa_flags);
  atomic_store(&handled, 0);
  Churner churner;
  start_churner(&churner);
  for (uint64_t goal = cycles() + 3; cycles() < goal;) sched_yield();
  stop_churner(&churner);
  CHECK(atomic_load(&handled) == 0 && raise(number) == 0 && atomic_load(&handled) == 1);
  CHECK(signal(number, rotate) == SIG_DFL && signal(number, SIG_IGN) == rotate);
  CHECK(raise(number) == 0 && atomic_load(&handled) == 1);
  handler_interrupts_the_runtime();
}

static void *wait_for_any_signal(void *unused) {
  sigset_t all;
  int number;
  sigfillset(&all);
  CHECK(sigwait(&all, &number) == 0 && number == SIGTERM);
  return unused;
}

/* The signal would kill the process if the marker thread could take it. */
static void one_thread_takes_all_signals(void) {
  sigset_t all, before;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, &before);
  pthread_t waiter = start_thread(wait_for_any_signal, NULL);
  allocate_through_a_cycle();
  collect_thoroughly();
  kill(getpid(), SIGTERM);
  join_thread(waiter);
  pthread_sigmask(SIG_SETMASK, &before, NULL);
}

int main(void) {
  CHECK(signal(SIGKILL, rotate) == SIG_ERR && signal(-1, rotate) == SIG_ERR);
  CHECK(sigaction(1000, &(struct sigaction){.sa_handler = rotate}, NULL) == -1 && errno == EINVAL);
  handler_interrupts_a_blocked_thread();
  handle(SIGALRM, jump_out, 0);
  without_trace(jump_out_of_a_blocking_call);
  dispositions_read_back(SIGUSR2);
  dispositions_read_back(SIGURG);
  one_thread_takes_all_signals();
  return 0;
}
