/* The barrier for writes and reads that the runtime makes for the program, whatever its kind. */
#ifndef TRICOLOR_BARRIERS_BARRIER_H
#define TRICOLOR_BARRIERS_BARRIER_H

#include "base/config.h"

/* The two halves of the barrier for a write to [start, end) of a heap object. Either no pause lands
 * between them, or the caller keeps the old and new values alive by other means. */
INLINE void tri_before_write(uintptr_t start, uintptr_t end) {
  if (tri_config.barrier.before_write) tri_config.barrier.before_write(start, end);
}
INLINE void tri_after_write(uintptr_t start, uintptr_t end) {
  if (tri_config.barrier.after_write) tri_config.barrier.after_write(start, end);
}

/* Null unless objects move. */
extern void (*tri_read_barrier)(void *start, size_t size);
INLINE void tri_before_read(const void *start, size_t size) {
  if (tri_read_barrier) tri_read_barrier((void *)start, size);
}

/* No barrier at all: each cycle is one pause. */
extern const struct barrier tri_barrier_none;

#endif
