/* Stopping and resuming threads. */
#ifndef TRICOLOR_THREADS_WORLD_H
#define TRICOLOR_THREADS_WORLD_H

#include "base/unwind.h"
#include "threads/thread.h"

/* With the heap locked. The caller's registers are saved at or above `stack_pointer`.
 *
 * A thread that has blocked every signal for a moment may be waiting for one of the caller's locks.
 * So if some thread does not answer, this stops none and returns false. The caller then drops the
 * heap's and the loader's lock, calls tri_world_await_stragglers, and tries again. */
bool tri_world_stop(uintptr_t stack_pointer);
void tri_world_await_stragglers(void);
void tri_world_resume(void);
/* In a pause: whether the stopped threads have processors, on which they spin. */
bool tri_world_is_spinning(void);
/* They call this over and over, perhaps in a signal handler. It says whether it did any work. */
extern bool (*tri_world_while_stopped)(void);

/* A parked thread touches no reference, so a pause scans it without stopping it. */
struct parking {
  struct registers registers;
  uintptr_t outer_at; /* the thread may be parked already, or about to be */
  struct span outer_on;
  bool was_parked;
  struct _pthread_cleanup_buffer cleanup;
};
void tri_parking_begin(struct parking *parking, uintptr_t stack_pointer);
void tri_parking_end(struct parking *parking);
/* The first says whether the thread was parked. The second parks it where it was. */
bool tri_unpark_if_parked(void);
void tri_park_again(void);
/* Calls a function that touches references, whether or not the thread is parked. */
void *tri_unblocking(void *(*function)(void *), void *argument);
/* The work of tri_blocking. */
void *tri_call_parked(void *(*blocking)(void *), void *argument);

/* Runs the first statement parked, and the second not. */
#define PARKED_THEN(statement, afterwards)                                                         \
  do {                                                                                             \
    struct parking parking;                                                                        \
    tri_parking_begin(&parking, tri_os_save_registers(&parking.registers));                        \
    statement;                                                                                     \
    tri_parking_end(&parking);                                                                     \
    afterwards;                                                                                    \
    if (parking.was_parked) tri_park_again();                                                      \
  } while (0)
#define PARKED_DO(statement) PARKED_THEN(statement, (void)0)

#endif
