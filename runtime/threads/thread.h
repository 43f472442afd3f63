/* The threads that may hold references, and what each keeps to itself. */
#ifndef TRICOLOR_THREAD_H
#define TRICOLOR_THREAD_H

#include "heap/lanes.h"
#include "threads/signals.h"

#include <ucontext.h>

/* States change by compare-and-swap, by the thread or by a pause on its behalf; that is why a
 * parked thread is never signalled. Only a pause leaves STOPPED and PARKED_HELD. A thread that was
 * too slow for one attempt to stop the world is INVITED to the next, and then WAITING for it. */
enum thread_state { RUNNING, STOPPING, STOPPED, PARKED, PARKED_HELD, INVITED, WAITING, GONE };

struct thread {
  struct thread *next, **link;
  uint32_t state;
  pid_t id;
  struct span stack;
  bool stack_grows;     /* it is the process's first stack */
  void **bottom;        /* holds the end of the stack that the program says it runs on, or null */
  void *own_bottom;     /* where `bottom` points, unless the program has a variable for it */
  uintptr_t stopped_at; /* in a pause: its registers and frames lie at or above this address */
  uintptr_t running_at; /* the stack pointer of the frame that a signal interrupted, or 0 */
  struct span signal_stack; /* set if it was stopped on one */
  uintptr_t parked_at;      /* these two stand for those while it is parked */
  struct span parked_on;
  uintptr_t left_at;      /* while it runs on a fiber: where it left its own stack, if known */
  struct span static_tls; /* empty if it lies within the stack */
  void *thread_pointer;
  void *fake_stack; /* ASan's */
  struct allocator allocator;
  struct tri_frame **frames;
  struct vector specific; /* of uintptr_t, by pthread key */
  size_t stress_count;
  unsigned exit_rounds;
};

extern struct thread *tri_threads;

INLINE bool is_gone(const struct thread *thread) { return LOAD(&thread->state, RELAXED) == GONE; }

/* A signal that arrived while pauses were postponed. Its handler could have blocked, or left by
 * longjmp, with a barrier half done. */
struct late_signal {
  void (*run)(struct late_signal *late);
  signal_handler *handler;
  int number;
  signal_set mask; /* for the handler */
  siginfo_t info;
};

struct local {
  struct thread *thread;
  unsigned postponing;
  int stop_postponed;         /* the signal, if one came meanwhile */
  struct vector late_signals; /* oldest first; changed only with signals masked */
  uintptr_t handler_at;       /* below this address, the thread may be in a signal handler */
  struct span entered_stack;  /* that of the context last swapped to; it may be garbage */
  unsigned no_finalizers;
};
extern _Thread_local struct local tri_local;

void tri_stop_now(void);
/* Runs the late signals that have this number or, if it is 0, those that are not blocked. */
void tri_run_late_signals(int number);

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
  if (UNLIKELY(tri_local.late_signals.size) && !depth) tri_run_late_signals(0);
}
/* For a thread that may never get back to its calls of allow_pauses. */
INLINE void stop_postponing(void) {
  tri_local.postponing = 0;
  COMPILER_FENCE();
  if (tri_local.stop_postponed) tri_stop_now();
}

INLINE uintptr_t context_stack_pointer(const ucontext_t *context) {
#ifdef __x86_64__
  return (uintptr_t)context->uc_mcontext.gregs[REG_RSP];
#else
  return context->uc_mcontext.sp;
#endif
}

#endif
