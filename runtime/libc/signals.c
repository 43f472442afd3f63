/* The calls that block signals or install handlers. */
#include "threads/signals.h"

EXPORT int tri_wrap_pthread_sigmask(int how, const sigset_t *mask, sigset_t *old) {
  return pthread_sigmask(how, how == SIG_UNBLOCK ? mask : UNBLOCKING_STOPS(mask), old);
}

EXPORT int tri_wrap_sigprocmask(int how, const sigset_t *mask, sigset_t *old) {
  return sigprocmask(how, how == SIG_UNBLOCK ? mask : UNBLOCKING_STOPS(mask), old);
}

EXPORT int tri_wrap_sigaction(int number, const struct sigaction *action, struct sigaction *old) {
  return tri_signals_install(number, action, old);
}

static sighandler_t install(int number, sighandler_t handler, int flags) {
  struct sigaction action = {.sa_handler = handler, .sa_flags = flags}, old;
  if (handler == SIG_ERR) return signal(number, handler);
  return tri_wrap_sigaction(number, &action, &old) == 0 ? old.sa_handler : SIG_ERR;
}

EXPORT sighandler_t tri_wrap_signal(int number, sighandler_t handler) {
  return install(number, handler, SA_RESTART);
}

// NOLINTNEXTLINE(bugprone-reserved-identifier): what `signal` is in strict ISO C
EXPORT sighandler_t tri_wrap___sysv_signal(int number, sighandler_t handler) {
  return install(number, handler, (int)(SA_RESETHAND | SA_NODEFER));
}
