/* Copies and fills, with every kind of barrier. */
#ifndef TRICOLOR_BARRIERS_COPY_H
#define TRICOLOR_BARRIERS_COPY_H

#include "base/base.h"

/* A long copy goes in chunks of this size, within which no pause lands. */
#define COPY_CHUNK (16 * KIB)

/* As memmove and memset. */
void *tri_copy(void *to, const void *from, size_t size);
void *tri_fill(void *to, int byte, size_t size);
/* Stores a reference. */
void tri_store(void **slot, void *value);

#endif
