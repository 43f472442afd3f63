#include "threads/signals.h"

#include "threads/world.h"

#include <errno.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { RED_ZONE = 128 };

/* What the program asked for. The kernel has `dispatch` instead, or `on_stop`. */
static struct sigaction wanted[NSIG];
static bool listening; /* guarded by the heap lock */

static bool is_function(const struct sigaction *action) {
  return action->sa_handler != SIG_DFL && action->sa_handler != SIG_IGN;
}

static bool is_fault(int number) {
  return number == SIGSEGV || number == SIGBUS || number == SIGFPE || number == SIGILL ||
         number == SIGTRAP || number == SIGSYS || number == SIGABRT;
}

/* A handler that blocked, or left by longjmp, would keep pauses postponed and a barrier half done.
 * So the signal is queued again, and stays blocked when this handler returns. */
static bool put_off(int number, siginfo_t *info, ucontext_t *context) {
  int saved = errno;
  sigset_t only, before;
  sigemptyset(&only);
  sigaddset(&only, number);
  pthread_sigmask(SIG_BLOCK, &only, &before);
  bool queued = syscall(SYS_rt_tgsigqueueinfo, getpid(), gettid(), number, info) == 0;
  if (queued) {
    sigaddset(&context->uc_sigmask, number);
    FETCH_OR(&tri_local.signals_postponed, UINT64_C(1) << (number - 1), RELAXED);
    struct sigaction again = wanted[number];
    if (again.sa_flags & SA_RESETHAND) tri_signals_install(number, &again, NULL);
  } else {
    pthread_sigmask(SIG_SETMASK, &before, NULL);
  }
  errno = saved;
  return queued;
}

static bool is_put_off(int number, siginfo_t *info, void *context) {
  return tri_local.postponing && !is_fault(number) && put_off(number, info, context);
}

/* Both kinds of handler are called alike, as the kernel would, so that no reader can see a handler
 * together with another's flags. */
static void dispatch(int number, siginfo_t *info, void *context) {
  struct sigaction action = {.sa_sigaction = LOAD(&wanted[number].sa_sigaction, RELAXED)};
  if (!is_function(&action) || (number != STOP_SIGNAL && is_put_off(number, info, context))) return;
  struct thread *self = tri_local.thread;
  uintptr_t left_at = self ? self->left_at : 0;
  bool was_parked = tri_unpark_if_parked();
  struct tri_frame *frames = tri_rt_frames;
  tri_rt_frames = NULL;
  if (self) {
    uintptr_t interrupted = context_stack_pointer(context) - RED_ZONE;
    stack_t alternate = ((ucontext_t *)context)->uc_stack;
    bool switched = (uintptr_t)&action - (uintptr_t)alternate.ss_sp < alternate.ss_size &&
                    interrupted - (uintptr_t)alternate.ss_sp >= alternate.ss_size;
    if (switched && contains(self->stack, interrupted))
      self->left_at = left_at ? MIN(left_at, interrupted) : interrupted;
  }
  /* A pause that found the thread on its signal stack without `left_at` would have to scan all of
   * the other stack, so stops are blocked on the way in and out. */
  bool guarded = wanted[number].sa_flags & SA_ONSTACK;
  sigset_t mask;
  if (guarded) tri_accept_stops(&mask);
  action.sa_sigaction(number, info, context);
  if (guarded) pthread_sigmask(SIG_BLOCK, &mask, NULL);
  tri_rt_frames = frames;
  if (was_parked) tri_park(self->parked_at);
  if (self) STORE(&self->left_at, left_at, RELAXED);
}

static void on_stop(int number, siginfo_t *info, void *context) {
  int saved = errno;
  if (!tri_world_on_signal(info, context) && is_function(&wanted[number]) &&
      !is_put_off(number, info, context)) {
    /* The program's own SIGURG: its handler runs with the mask that it would have had. */
    sigset_t mask;
    sigorset(&mask, &((ucontext_t *)context)->uc_sigmask, &wanted[number].sa_mask);
    pthread_sigmask(SIG_SETMASK, UNBLOCKING_STOPS(&mask), NULL);
    dispatch(number, info, context);
    if (wanted[number].sa_flags & SA_RESETHAND) STORE(&wanted[number].sa_handler, SIG_DFL, RELAXED);
  }
  errno = saved;
}

void tri_signals_listen(void) {
  if (listening) return;
  listening = true;
  struct sigaction action = {.sa_sigaction = on_stop, .sa_flags = SA_SIGINFO | SA_RESTART};
  sigfillset(&action.sa_mask);
  sigaction(STOP_SIGNAL, &action, &wanted[STOP_SIGNAL]);
}

static void remember(int number, const struct sigaction *action) {
  wanted[number].sa_mask = action->sa_mask;
  wanted[number].sa_flags = action->sa_flags;
  STORE(&wanted[number].sa_sigaction, action->sa_sigaction, RELAXED);
}

int tri_signals_install(int number, const struct sigaction *action, struct sigaction *old) {
  if (number <= 0 || number >= NSIG) return sigaction(number, action, old);
  if (number == STOP_SIGNAL && !LOAD(&listening, RELAXED)) {
    lock_heap();
    tri_signals_listen();
    unlock_heap();
  }
  struct sigaction before = wanted[number], ours, kernel;
  if (action) ours = *action;
  if (action && (is_function(action) || number == STOP_SIGNAL)) {
    remember(number, action);
    ours.sa_sigaction = dispatch;
    ours.sa_flags |= SA_SIGINFO;
    (ours.sa_flags & SA_ONSTACK ? sigaddset : sigdelset)(&ours.sa_mask, STOP_SIGNAL);
  }
  if (sigaction(number, action && number != STOP_SIGNAL ? &ours : NULL, &kernel) != 0) return -1;
  if (old) *old = kernel.sa_sigaction == dispatch || number == STOP_SIGNAL ? before : kernel;
  return 0;
}
