/* The threads that may hold references, and what each keeps to itself. */
#ifndef TRICOLOR_THREAD_H
#define TRICOLOR_THREAD_H

#include "base/os.h"
#include "heap/lanes.h"

#include <signal.h>
#include <ucontext.h>

/* Debuggers pass this signal on in silence, and programs rarely use it. */
#define STOP_SIGNAL SIGURG

/* A thread leaves RUNNING and PARKED by compare-and-swap, and so does a pause on its behalf; that
 * is why a parked thread is never signalled. Only a pause leaves STOPPED and PARKED_HELD. */
enum thread_state { RUNNING, STOPPING, STOPPED, PARKED, PARKED_HELD, GONE };

struct thread {
  struct thread *next;
  uint32_t state;
  pid_t id;
  struct span stack;
  void **bottom;        /* holds the end of the stack that the program says it runs on, or null */
  void *own_bottom;     /* where `bottom` points, unless the program has a variable for it */
  uintptr_t stopped_at; /* in a pause: its registers and frames lie at or above this address */
  uintptr_t running_at; /* the stack pointer of the frame that a signal interrupted, or 0 */
  uintptr_t parked_at;
  uintptr_t left_at;        /* while it runs on another stack: where it left its own, if known */
  struct span signal_stack; /* set if it was stopped on one */
  struct span static_tls;   /* empty if it lies within the stack */
  void *thread_pointer;
  struct allocator allocator;
  struct tri_frame **frames;
  struct vector specific; /* of uintptr_t, by pthread key */
  size_t stress_count;
  unsigned exit_rounds;
};

extern struct thread *tri_threads;

INLINE bool is_gone(const struct thread *thread) { return LOAD(&thread->state, RELAXED) == GONE; }

struct local {
  struct thread *thread;
  unsigned postponing;
  bool stop_postponed;
  uint64_t signals_postponed; /* bit N - 1: signal N is blocked until pauses are allowed */
  unsigned no_finalizers;
};
extern _Thread_local struct local tri_local;

void tri_stop_now(void);
void tri_signals_release(void);

/* No pause lands between these two, and no handler of the program runs but for a fault. They nest,
 * and the code between must not wait for a lock. */
INLINE void postpone_pauses(void) {
  tri_local.postponing++;
  COMPILER_FENCE();
}
INLINE void allow_pauses(void) {
  COMPILER_FENCE();
  unsigned depth = --tri_local.postponing;
  COMPILER_FENCE();
  if (UNLIKELY(tri_local.stop_postponed) && !depth) tri_stop_now();
  if (UNLIKELY(tri_local.signals_postponed) && !depth) tri_signals_release();
}

/* One unblocks the stop signal, the other blocks all the rest. `old` may be null. */
void tri_accept_stops(sigset_t *old);
void tri_mask_signals(sigset_t *old);
/* A copy of a signal mask, which may be null, that lets the stop signal through. */
const sigset_t *tri_unblocking_stops(const sigset_t *mask, sigset_t *copy);
#define UNBLOCKING_STOPS(mask) tri_unblocking_stops(mask, &(sigset_t){0})

INLINE uintptr_t context_stack_pointer(const ucontext_t *context) {
#ifdef __x86_64__
  return (uintptr_t)context->uc_mcontext.gregs[REG_RSP];
#else
  return context->uc_mcontext.sp;
#endif
}

#endif
