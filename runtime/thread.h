/* The threads that may hold references, and how a pause stops them. */
#ifndef TRICOLOR_THREAD_H
#define TRICOLOR_THREAD_H

#include "heap.h"
#include "os.h"
#include "patch.h"

#include <signal.h>
#include <ucontext.h>

/* Debuggers pass this signal on in silence, and programs rarely use it. */
#define STOP_SIGNAL SIGURG

/* A thread leaves RUNNING and PARKED by compare-and-swap, and so does a pause on its behalf; that
 * is why a parked thread is never signalled. Only a pause leaves STOPPED and PARKED_HELD. */
enum thread_state { RUNNING, STOPPING, STOPPED, PARKED, PARKED_HELD, GONE };

/* Where a thread allocates in one space. */
struct lane {
  struct tri_run run; /* unused if the space has one in tri_rt_runs */
  uint32_t block;     /* owned, or 0 */
  uint32_t next_cell; /* the search for the next patch starts here */
  struct patch rest;  /* of the present patch, after the run */
};

struct thread {
  struct thread *next;
  uint32_t state;
  pid_t id;
  struct span stack;
  uintptr_t stopped_at; /* in a pause: its registers and frames lie at or above this address */
  uintptr_t running_at; /* the stack pointer of the frame that a signal interrupted, or 0 */
  uintptr_t parked_at;
  uintptr_t left_at;        /* while it runs on another stack: where it left its own, if known */
  struct span signal_stack; /* set if it was stopped on one */
  struct span static_tls;   /* empty if it lies within the stack */
  void *thread_pointer;
  struct tri_run *runs;
  struct tri_frame **frames;
  struct vector lanes;    /* of struct lane, by space */
  struct vector recent;   /* of struct patch: those that were open since the last pause */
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

INLINE struct thread *current_thread(void) {
  if (UNLIKELY(!tri_local.thread)) tri_thread_register();
  return tri_local.thread;
}

INLINE struct tri_run *run_of(struct thread *thread, size_t space) {
  if (space < LENGTH(tri_rt_runs)) return &thread->runs[space];
  return &ITEMS(struct lane, &thread->lanes)[space].run;
}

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

struct span tri_find_stack(void);
/* One unblocks the stop signal, the other blocks all the rest. `old` may be null. */
void tri_accept_stops(sigset_t *old);
void tri_mask_signals(sigset_t *old);
void tri_threads_start(void);
/* In a forked child, with the heap locked: forgets every thread but the caller. */
void tri_threads_keep_only_self(void);

/* With the heap locked. The caller's registers are saved at or above `stack_pointer`. */
void tri_world_stop(uintptr_t stack_pointer);
void tri_world_resume(void);
/* Installs the stop signal's handler, unless that is done. */
void tri_signals_listen(void);
/* A copy of a signal mask, which may be null, that lets the stop signal through. */
const sigset_t *tri_unblocking_stops(const sigset_t *mask, sigset_t *copy);
#define UNBLOCKING_STOPS(mask) tri_unblocking_stops(mask, &(sigset_t){0})
/* The stop signal's handler; true if the signal was a pause's and not the program's. */
bool tri_world_on_signal(const siginfo_t *info, const ucontext_t *context);

INLINE uintptr_t context_stack_pointer(const ucontext_t *context) {
#ifdef __x86_64__
  return (uintptr_t)context->uc_mcontext.gregs[REG_RSP];
#else
  return context->uc_mcontext.sp;
#endif
}

/* A parked thread touches no reference, so a pause scans it without stopping it. */
struct parking {
  struct registers registers;
  uintptr_t outer; /* a signal handler may park while its thread is about to */
  struct _pthread_cleanup_buffer cleanup;
};
void tri_park(uintptr_t stack_pointer);
void tri_parking_begin(struct parking *parking, uintptr_t stack_pointer);
void tri_parking_end(struct parking *parking);
/* For a signal handler: unparks if the thread is parked, and says whether it was. */
bool tri_unpark_if_parked(void);

#define PARKED_DO(statement)                                                                       \
  do {                                                                                             \
    struct parking parking;                                                                        \
    tri_parking_begin(&parking, tri_os_save_registers(&parking.registers));                        \
    statement;                                                                                     \
    tri_parking_end(&parking);                                                                     \
  } while (0)

#endif
