#include "threads/thread.h"

struct thread *tri_threads;
_Thread_local struct local tri_local;
_Thread_local struct tri_frame *tri_rt_frames;

const sigset_t *tri_unblocking_stops(const sigset_t *mask, sigset_t *copy) {
  if (!mask) return NULL;
  *copy = *mask;
  sigdelset(copy, STOP_SIGNAL);
  return copy;
}

void tri_accept_stops(sigset_t *old) {
  sigset_t stop;
  sigemptyset(&stop);
  sigaddset(&stop, STOP_SIGNAL);
  pthread_sigmask(SIG_UNBLOCK, &stop, old);
}

void tri_mask_signals(sigset_t *old) {
  sigset_t all;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, UNBLOCKING_STOPS(&all), old);
}

void tri_stop_now(void) {
  tri_local.stop_postponed = false;
  pthread_kill(pthread_self(), STOP_SIGNAL);
}

void tri_signals_release(void) {
  sigset_t set;
  sigemptyset(&set);
  uint64_t numbers = __atomic_exchange_n(&tri_local.signals_postponed, 0, __ATOMIC_RELAXED);
  for (; numbers; numbers &= numbers - 1) sigaddset(&set, __builtin_ctzll(numbers) + 1);
  pthread_sigmask(SIG_UNBLOCK, &set, NULL);
}
