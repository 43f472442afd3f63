/* Calls that the program may leave without returning. */
#ifndef TRICOLOR_BASE_UNWIND_H
#define TRICOLOR_BASE_UNWIND_H

#include "base/base.h"

#include <pthread.h>

/* Calls `body(argument)`. If that is left by longjmp, by an exception or by the end of its thread,
 * `undo(argument)` is called on the way out. */
void tri_protect(void (*body)(void *), void (*undo)(void *), void *argument);

/* A fiber's protected calls go with it. Returns the calling thread's, and gives it `calls`. */
struct _pthread_cleanup_buffer *tri_exchange_protected(struct _pthread_cleanup_buffer *calls);

/* glibc's older kind of clean-up handler also runs when longjmp leaves the call. One registered by
 * the pthread_cleanup_push macro would stay behind, and a later pthread_exit would jump to it. */
// NOLINTBEGIN(bugprone-reserved-identifier)
void _pthread_cleanup_push(struct _pthread_cleanup_buffer *, void (*)(void *), void *);
void _pthread_cleanup_pop(struct _pthread_cleanup_buffer *, int execute);
// NOLINTEND(bugprone-reserved-identifier)

#endif
