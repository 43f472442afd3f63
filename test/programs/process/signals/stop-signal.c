// Pauses go on whatever the program or a library does with SIGURG, and with whatever mask.
// RUN: %clang -O2 -c %S/../Inputs/signal-library.c -o %t.o
// RUN: %tricc -O2 %s %t.o -o %t
// RUN: for use in masks waits power taken taken-later chained blocked loader; do \
// RUN:   env TRICOLOR_OPTIONS=verify=1 %run %t $use 2>&1 | count 0 || exit 1; done
// RUN: for name in usr2 SIGXCPU 12 RTMIN+4; do \
// RUN:   env TRICOLOR_OPTIONS=signal=$name %run %t both 2>&1 | count 0 || exit 1; done
// RUN: %run %t replaced 2>&1 | FileCheck %s
// CHECK: handler of signal 30 is replaced{{.*}}TRICOLOR_OPTIONS=signal=
#include "../Inputs/support.h"

#include "../Inputs/signal-library.h"

#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

#include <sys/signalfd.h>
#include <ucontext.h>

static sigset_t all, urgent;
static atomic_long ready, released;

static void *spin(void *prepare) {
  Token *volatile tokens[TOKENS];
  fill_tokens(tokens);
  void (*step)(void) = (void (*)(void))prepare;
  step();
  for (ready = 1; !released;) step == library_walk_modules ? step() : (void)sched_yield();
  CHECK(are_tokens(tokens));
  return NULL;
}

static void pause_after(void (*prepare)(void)) {
  ready = released = 0;
  pthread_t thread = start_thread(spin, (void *)prepare);
  await_count(&ready, 1);
  for (int i = 0; i < (prepare == library_walk_modules ? 30 : 1); i++) collect_thoroughly();
  released = 1;
  join_thread(thread);
}

static void nothing(void) {}
static void block_all(void) { sigprocmask(SIG_SETMASK, &all, NULL); }
static void block_old_style(void) { sigblock(~0); }
static void set_old_style(void) { sigsetmask(~0); }

static void hold_each(void) {
  for (int number = 1; number < SIGRTMIN; number++) sighold(number), sigset(number, SIG_HOLD);
}

static void block_by_context(void) {
  ucontext_t context;
  volatile bool is_back = false;
  CHECK(getcontext(&context) == 0);
  if (is_back) return;
  is_back = true;
  context.uc_sigmask = all;
  setcontext(&context);
}

static void block_in_library(void) { library_mask(SIG_BLOCK, &urgent); }

static void masks(void) {
  void (*ways[])(void) = {block_all, block_old_style, set_old_style, block_by_context, hold_each};
  for (long i = 0; i < COUNT(ways); i++) pause_after(ways[i]);
}

static void waits_for(int number) {
  sigset_t only;
  sigemptyset(&only);
  sigaddset(&only, number);
  struct signalfd_siginfo info;
  pause_after(nothing);
  CHECK(sigprocmask(SIG_BLOCK, &only, NULL) == 0 && raise(number) == 0);
  pause_after(nothing);
  int file = signalfd(-1, &only, SFD_NONBLOCK);
  CHECK(read(file, &info, sizeof info) == sizeof info && info.ssi_signo == (unsigned)number);
}

static void keeps(int number) {
  library_calls = 0;
  pause_after(nothing);
  CHECK(library_calls == 0 && raise(number) == 0 && library_calls == 1);
}

int main(int argc, char **argv) {
#define IS(use) (argc > 1 && strcmp(argv[1], use) == 0)
  alarm(60);
  sigfillset(&all);
  sigdelset(&all, SIGALRM);
  sigaddset(&urgent, SIGURG);
  if (IS("masks")) masks();
  if (IS("waits")) waits_for(SIGURG);
  if (IS("power")) waits_for(SIGPWR);
  if (IS("taken-later") || IS("chained")) pause_after(nothing);
  if (IS("taken") || IS("taken-later")) library_take(SIGURG), keeps(SIGURG);
  if (IS("chained")) library_chain(SIGURG), keeps(SIGURG);
  if (IS("blocked")) pause_after(block_in_library);
  if (IS("loader")) pause_after(library_walk_modules);
  if (IS("both") || IS("replaced")) library_take(SIGURG), library_take(SIGPWR), keeps(SIGURG);
  if (IS("both")) keeps(SIGPWR), pause_after(block_all);
  return 0;
}
