/* Adding threads to the list that pauses stop, and taking them off it. */
#ifndef TRICOLOR_THREADS_REGISTER_H
#define TRICOLOR_THREADS_REGISTER_H

#include "threads/thread.h"

struct span tri_find_stack(void);
/* Registers the calling thread, unless that is done. */
void tri_thread_attach(void);

INLINE struct thread *current_thread(void) {
  if (UNLIKELY(!tri_local.thread)) tri_thread_attach();
  return tri_local.thread;
}

/* In a forked child, with the heap locked: forgets every thread but the caller. */
void tri_threads_keep_only_self(void);

#endif
