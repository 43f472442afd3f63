/* A growable array in memory of its own. A pause cannot call malloc, whose lock a stopped thread
 * may hold, and the addresses kept here must not be seen as roots. */
#ifndef TRICOLOR_BASE_VECTOR_H
#define TRICOLOR_BASE_VECTOR_H

#include "base/base.h"

struct vector {
  char *data;
  size_t size, capacity; /* in bytes */
};

/* The second aborts if there is no memory. */
bool tri_vector_try_reserve(struct vector *vector, size_t capacity);
void tri_vector_reserve(struct vector *vector, size_t capacity);
void tri_vector_free(struct vector *vector);

INLINE void *vector_extend(struct vector *vector, size_t size) {
  if (UNLIKELY(vector->size + size > vector->capacity))
    tri_vector_reserve(vector, vector->size + size);
  vector->size += size;
  return vector->data + vector->size - size;
}

// NOLINTBEGIN(bugprone-macro-parentheses): T is a type
#define ITEMS(T, vector) ((T *)(void *)(vector)->data)
#define COUNT(T, vector) ((vector)->size / sizeof(T))
#define PUSH(T, vector, ...) (*(T *)vector_extend(vector, sizeof(T)) = (T){__VA_ARGS__})
#define POP(T, vector) (*(T *)(void *)((vector)->data + ((vector)->size -= sizeof(T))))
#define FOR_EACH(T, item, vector)                                                                  \
  for (T *item = ITEMS(T, vector); item && item < ITEMS(T, vector) + COUNT(T, vector); item++)
// NOLINTEND(bugprone-macro-parentheses)

#endif
