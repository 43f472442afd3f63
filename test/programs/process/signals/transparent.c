// The program and its libraries see their handlers, flags and order of signals as libc gives them.
// RUN: %clang -O2 -c %S/../Inputs/signal-library.c -o %t.o
// RUN: %tricc -O2 %s %t.o -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1 %run %t
#include "../Inputs/support.h"

#include "../Inputs/signal-library.h"

#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

enum { QUEUED = 2000 };

static atomic_long calls, later_calls, finished;
static sighandler_t replaced;

static void count(int number) { calls += number == SIGUSR1; }

static void count_and_chain(int number) {
  later_calls++;
  replaced(number);
}

/* The overlapping copy keeps pauses postponed, so most signals have to wait for their handler. */
static void *copy_until_finished(void *unused) {
  static volatile size_t size = 16001;
  char *buffer = tri_alloc(size + 1);
  while (!finished) memmove(buffer, buffer + 1, size);
  return unused;
}

static void chains(void) {
  signal(SIGUSR1, count);
  library_save_and_restore(SIGUSR1);
  CHECK(raise(SIGUSR1) == 0 && calls == 1 && signal(SIGUSR1, count) == count);
  library_chain(SIGUSR1);
  pthread_t thread = start_thread(copy_until_finished, NULL);
  for (long sent = 1; sent <= 20; sent++) {
    pthread_kill(thread, SIGUSR1);
    await_count(&calls, 1 + sent);
  }
  finished = 1;
  join_thread(thread);
  replaced = signal(SIGUSR1, count_and_chain);
  CHECK(raise(SIGUSR1) == 0 && later_calls == 1 && library_calls == 21 && calls == 22);
}

static int flags_of(int number) {
  struct sigaction action;
  CHECK(sigaction(number, NULL, &action) == 0 && action.sa_handler == count);
  return action.sa_flags & (int)(SA_RESTART | SA_SIGINFO | SA_RESETHAND);
}

static void flags(int number) {
  CHECK(signal(number, count) == SIG_DFL && flags_of(number) == SA_RESTART);
  CHECK(siginterrupt(number, 1) == 0 && flags_of(number) == 0);
  CHECK(ssignal(number, count) == count && flags_of(number) == 0);
  CHECK(sysv_signal(number, count) == count && flags_of(number) == (int)SA_RESETHAND);
  CHECK(sigset(number, count) == count);
  tri_collect();
  CHECK(flags_of(number) == 0);
}

static void expect_next(int number, siginfo_t *info, void *context) {
  CHECK(info->si_signo == number && info->si_value.sival_int == calls && context);
  calls++;
}

static void order(void) {
  int number = SIGRTMIN + 2;
  calls = finished = 0;
  sigaction(number, &(struct sigaction){.sa_sigaction = expect_next, .sa_flags = SA_SIGINFO}, NULL);
  pthread_t thread = start_thread(copy_until_finished, NULL);
  for (int sent = 0; sent < QUEUED; sent++) {
    while (pthread_sigqueue(thread, number, (union sigval){sent})) sched_yield();
    if (sent % 20 == 19) await_count(&calls, sent + 1);
  }
  finished = 1;
  join_thread(thread);
}

/* None of these is ever called. */
static void many_handlers(void) {
  signal(SIGUSR1, count);
  for (uintptr_t address = 4096; address < 4096 + 300; address++) {
    sighandler_t old = signal(SIGHUP, (sighandler_t)address);
    CHECK(address == 4096 || old == (sighandler_t)(address - 1));
  }
  calls = 0;
  CHECK(raise(SIGUSR1) == 0 && calls == 1);
}

int main(void) {
  chains();
  flags(SIGUSR2);
  flags(SIGURG);
  order();
  many_handlers();
  return 0;
}
