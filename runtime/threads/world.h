/* Stopping and resuming threads. */
#ifndef TRICOLOR_THREADS_WORLD_H
#define TRICOLOR_THREADS_WORLD_H

#include "threads/thread.h"

/* With the heap locked. The caller's registers are saved at or above `stack_pointer`. */
void tri_world_stop(uintptr_t stack_pointer);
void tri_world_resume(void);
/* The stop signal's handler; true if the signal was a pause's and not the program's. */
bool tri_world_on_signal(const siginfo_t *info, const ucontext_t *context);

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
