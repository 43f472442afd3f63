/* The calls that block signals or install handlers. Each is libc's own, but for the stop signal in
 * its mask and the stand-in for its handler. */
#include "base/sanitizers.h"
#include "threads/handlers.h"

#include <sys/signalfd.h>

#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
// NOLINTBEGIN(bugprone-reserved-identifier)

WRAPPER int tri_wrap_pthread_sigmask(int how, const sigset_t *mask, sigset_t *old) {
  return pthread_sigmask(how, how == SIG_UNBLOCK ? mask : UNBLOCKING_STOPS(mask), old);
}

WRAPPER int tri_wrap_sigprocmask(int how, const sigset_t *mask, sigset_t *old) {
  return sigprocmask(how, how == SIG_UNBLOCK ? mask : UNBLOCKING_STOPS(mask), old);
}

WRAPPER int tri_wrap_signalfd(int file, const sigset_t *mask, int flags) {
  return signalfd(file, UNBLOCKING_STOPS(mask), flags);
}

/* libc's sigblock and sigsetmask would draw a warning from the linker, in every program. */
static int change_old_mask(int how, int mask) {
  sigset_t old;
  tri_wrap_sigprocmask(how, &(sigset_t){{(unsigned)mask}}, &old);
  return (int)signals_in(&old);
}
WRAPPER int tri_wrap_sigblock(int mask) { return change_old_mask(SIG_BLOCK, mask); }
WRAPPER int tri_wrap_sigsetmask(int mask) { return change_old_mask(SIG_SETMASK, mask); }

static bool may_block(int number) {
  return number < 1 || number >= NSIG || tri_without_stops(signal_bit(number));
}

WRAPPER int tri_wrap_sighold(int number) { return may_block(number) ? sighold(number) : 0; }

WRAPPER int tri_wrap_sigaction(int number, const struct sigaction *action, struct sigaction *old) {
  struct sigaction ours;
  if (action) {
    ours = *action;
    ours.sa_handler = tri_stand_in_for(number, action->sa_handler);
    tri_unblocking_stops(&action->sa_mask, &ours.sa_mask);
    msan_written(&ours, sizeof ours);
  }
  if (sigaction(number, action ? &ours : NULL, old) != 0) return -1;
  if (old) old->sa_handler = tri_handler_behind(old->sa_handler);
  return 0;
}

#define INSTALLER(name, real)                                                                      \
  WRAPPER sighandler_t tri_wrap_##name(int number, sighandler_t handler) {                         \
    return tri_handler_behind(real(number, tri_stand_in_for(number, handler)));                    \
  }
INSTALLER(signal, signal)
INSTALLER(bsd_signal, signal)
INSTALLER(ssignal, signal)
INSTALLER(sysv_signal, sysv_signal)
INSTALLER(__sysv_signal, sysv_signal) /* what `signal` is in strict ISO C */

WRAPPER sighandler_t tri_wrap_sigset(int number, sighandler_t handler) {
  if (handler == SIG_HOLD && !may_block(number)) return SIG_DFL;
  return tri_handler_behind(sigset(number, tri_stand_in_for(number, handler)));
}
// NOLINTEND(bugprone-reserved-identifier)
