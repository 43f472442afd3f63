/* The barriers that run inside the runtime: slow paths, and writes that it makes for the program.
 */
#ifndef TRICOLOR_BARRIER_H
#define TRICOLOR_BARRIER_H

#include "base.h"

/* The two halves of the barrier for a write to [start, end) of a heap object. Either no pause lands
 * between them, or the caller keeps the old and new values alive by other means. */
void tri_before_write(uintptr_t start, uintptr_t end);
void tri_after_write(uintptr_t start, uintptr_t end);

/* Stores a reference, with its barrier. */
void tri_store(void **slot, void *value);
EXPORT void *tri_wrap_memmove(void *to, const void *from, size_t size);
EXPORT void *tri_wrap_memcpy(void *to, const void *from, size_t size);
EXPORT void *tri_wrap_memset(void *to, int byte, size_t size);

#endif
