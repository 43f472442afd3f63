#include "threads/signals.h"

#include "base/config.h"
#include "base/sanitizers.h"

#include <string.h>

/* glibc cancels a thread with the first, and changes the user of all threads with the second. */
#define CANCELLING signal_bit(32)
#define CHANGING_USER signal_bit(33)

static int settled;
static signal_handler *stop_handler;

static int settled_signal(void) {
  return tri_config.options.signal ? tri_config.options.signal : LOAD(&settled, RELAXED);
}

int tri_stop_signal(void) {
  int number = settled_signal();
  return number ? number : SIGURG;
}

int tri_stop_signal_settle(void) {
  CAS(&settled, &(int){0}, SIGPWR, ACQ_REL);
  return tri_stop_signal();
}

bool tri_stop_signal_choose(int number) {
  if (!tri_os_can_borrow_signal(number)) return false;
  STORE(&settled, number, RELAXED);
  tri_accept_stops();
  return true;
}

static signal_set stops(void) {
  int number = settled_signal();
  return number ? signal_bit(number) : signal_bit(SIGURG) | signal_bit(SIGPWR);
}

bool tri_is_stop_handler(signal_handler *handler) {
  return handler && handler == LOAD(&stop_handler, RELAXED);
}

static struct sigaction action_of(int number) {
  struct sigaction action = {0};
  sigaction(number, NULL, &action);
  return action;
}

static bool is_foreign(const struct sigaction *action) {
  return action->sa_handler != SIG_DFL && action->sa_handler != SIG_IGN &&
         !tri_is_stop_handler(action->sa_sigaction);
}

/* A stopped thread may be in a system call that can be cancelled, so that signal waits too. A
 * library that takes SIGURG on a signal stack, as Go's runtime does, has stacks with no room. */
static void install(int number, signal_handler *handler) {
  struct sigaction action = {.sa_sigaction = handler, .sa_flags = SA_SIGINFO | SA_RESTART};
  action.sa_flags |= action_of(SIGURG).sa_flags & SA_ONSTACK;
  action.sa_mask.__val[0] = ~CHANGING_USER;
  msan_written(&action, sizeof action);
  sigaction(number, &action, NULL);
}

int tri_stop_signal_claim(signal_handler *handler) {
  STORE(&stop_handler, handler, RELAXED);
  int number = tri_stop_signal();
  struct sigaction found = action_of(number);
  if (is_foreign(&found) && tri_stop_signal_settle() != number)
    found = action_of(number = tri_stop_signal());
  if (is_foreign(&found))
    tri_warn("the handler of signal %d is replaced, since that signal stops threads: choose "
             "another with TRICOLOR_OPTIONS=signal=NUMBER",
             number);
  if (found.sa_sigaction != handler || !(found.sa_flags & SA_SIGINFO)) install(number, handler);
  return number;
}

signal_set tri_accept_stops(void) { return tri_os_mask(SIG_UNBLOCK, stops()); }

signal_set tri_mask_signals(void) {
  return tri_os_mask(SIG_BLOCK, ~(stops() | CANCELLING | CHANGING_USER));
}

/* A mask that has both signals was most likely filled, and shows no use for either. */
signal_set tri_without_stops(signal_set mask) {
  bool urgent = mask & signal_bit(SIGURG), power = mask & signal_bit(SIGPWR);
  if (urgent != power) CAS(&settled, &(int){0}, urgent ? SIGPWR : SIGURG, ACQ_REL);
  return mask & ~stops();
}

const sigset_t *tri_unblocking_stops(const sigset_t *mask, sigset_t *copy) {
  if (!mask) return NULL;
  copy->__val[0] = tri_without_stops(signals_in(mask));
  msan_written(copy, sizeof *copy);
  return copy;
}
