#include "threads/handlers.h"

#include "base/sanitizers.h"
#include "threads/world.h"

#include <errno.h>
#include <string.h>

enum { STAND_INS = 128 }; /* more than there are signals, so that one is always unused */

static signal_handler *handlers[STAND_INS];

/* The kernel, too, calls both kinds of handler alike. */
#define AS_FULL(handler) ((signal_handler *)(void (*)(void))(handler))
#define AS_SIMPLE(handler) ((sighandler_t)(void (*)(void))(handler))

static bool is_bad_access(int number) { return number == SIGSEGV || number == SIGBUS; }

static bool cannot_wait(int number) {
  return is_bad_access(number) || number == SIGFPE || number == SIGILL || number == SIGTRAP ||
         number == SIGSYS || number == SIGABRT;
}

/* Whatever this changes for the handler is also right for the code that a longjmp leads to. */
static void run(signal_handler *handler, int number, siginfo_t *info, void *context) {
  bool was_parked = tri_unpark_if_parked();
  struct tri_frame *frames = tri_rt_frames;
  uintptr_t handler_at = tri_local.handler_at;
  unsigned postponing = tri_local.postponing;
  tri_rt_frames = NULL;
  tri_local.handler_at = (uintptr_t)__builtin_frame_address(0);
  if (is_bad_access(number) && postponing) stop_postponing(); /* the stack has overflowed */
  handler(number, info, context);
  tri_local.postponing = postponing;
  tri_local.handler_at = handler_at;
  tri_rt_frames = frames;
  if (was_parked) tri_park_again();
}

static void run_late(struct late_signal *late) {
  ucontext_t context = {0};
  getcontext(&context);
  msan_written(&context, sizeof context);
  msan_written(&late->info, sizeof late->info);
  run(late->handler, late->number, &late->info, &context);
}

/* `info` is rubbish if the handler takes one argument. */
static void put_off(signal_handler *handler, int number, const siginfo_t *info) {
  int saved = errno;
  struct late_signal late = {run_late, handler, number, tri_mask_signals(), {.si_signo = number}};
  uintptr_t start = (uintptr_t)info, end = start + sizeof *info;
  if (start % WORD == 0 && start < end && tri_os_readable_end(start, end) == end)
    for (size_t at = 0; at < sizeof *info; at += WORD)
      memcpy((char *)&late.info + at, &(uintptr_t){load_word(start + at)}, WORD);
  *(struct late_signal *)vector_extend(&tri_local.late_signals, sizeof late) = late;
  tri_os_mask(SIG_SETMASK, late.mask);
  errno = saved;
}

static NOINLINE void deliver(int number, siginfo_t *info, void *context, size_t slot) {
  signal_handler *handler = LOAD(&handlers[slot], RELAXED);
  if (tri_local.postponing && !cannot_wait(number)) {
    put_off(handler, number, info);
    return;
  }
  if (tri_local.late_signals.size) tri_run_late_signals(number); /* they were sent first */
  run(handler, number, info, context);
}

// clang-format off
#define EIGHT(X, n) X(n##0) X(n##1) X(n##2) X(n##3) X(n##4) X(n##5) X(n##6) X(n##7)
#define SIXTY_FOUR(X, n) EIGHT(X, n##0) EIGHT(X, n##1) EIGHT(X, n##2) EIGHT(X, n##3) \
                         EIGHT(X, n##4) EIGHT(X, n##5) EIGHT(X, n##6) EIGHT(X, n##7)
#define EACH_SLOT(X) SIXTY_FOUR(X, 00) SIXTY_FOUR(X, 01) /* in octal */
#define DEFINE(slot) \
  static void stand_in_##slot(int number, siginfo_t *info, void *context) { \
    deliver(number, info, context, slot); \
  }
#define NAME(slot) stand_in_##slot,
EACH_SLOT(DEFINE)
static signal_handler *const stand_ins[STAND_INS] = {EACH_SLOT(NAME)};
// clang-format on

static bool is_installed(size_t slot) {
  struct sigaction action;
  for (int number = 1; number < NSIG; number++)
    if (sigaction(number, NULL, &action) == 0 && action.sa_sigaction == stand_ins[slot])
      return true;
  return false;
}

/* Only a program that makes handlers as it runs can use up the slots. The oldest then goes. */
static size_t slot_of(signal_handler *handler) {
  static size_t reused;
  for (size_t slot = 0; slot < STAND_INS; slot++) {
    signal_handler *found = NULL;
    if (handler == stand_ins[slot] || CAS(&handlers[slot], &found, handler, ACQ_REL) ||
        found == handler)
      return slot;
  }
  size_t slot;
  do slot = FETCH_ADD(&reused, 1, RELAXED) % STAND_INS;
  while (is_installed(slot));
  STORE(&handlers[slot], handler, RELAXED);
  return slot;
}

sighandler_t tri_stand_in_for(int number, sighandler_t handler) {
  if (handler == SIG_DFL || handler == SIG_IGN || handler == SIG_HOLD || handler == SIG_ERR)
    return handler;
  if (number == SIGURG) tri_stop_signal_settle();
  int saved = errno;
  size_t slot = slot_of(AS_FULL(handler));
  errno = saved;
  return AS_SIMPLE(stand_ins[slot]);
}

sighandler_t tri_handler_behind(sighandler_t installed) {
  for (size_t slot = 0; slot < STAND_INS; slot++)
    if (AS_FULL(installed) == stand_ins[slot]) return AS_SIMPLE(LOAD(&handlers[slot], RELAXED));
  return tri_is_stop_handler(AS_FULL(installed)) ? SIG_DFL : installed;
}
