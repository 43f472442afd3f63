/* Copies and fills, with every kind of barrier. */
#ifndef TRICOLOR_BARRIERS_COPY_H
#define TRICOLOR_BARRIERS_COPY_H

#include "base/base.h"

/* A long copy goes in chunks of this size, within which no pause lands. */
#define COPY_CHUNK (16 * KIB)

/* A short copy is like an inline store: its card, then the write, with the address held. Returns
 * the address to write to. libc's copy holds it, since that must return it. */
INLINE void *mark_first(uint8_t *card, void *to) { // NOLINT(readability-non-const-parameter)
  STORE(card, TRI_CARD_DIRTY, RELAXED);
  __asm__ volatile("" : "+r"(to) : : "memory");
  return to;
}

/* As memmove and memset. */
void *tri_copy(void *to, const void *from, size_t size);
void *tri_fill(void *to, int byte, size_t size);
/* Stores a reference. */
void tri_store(void **slot, void *value);

#endif
