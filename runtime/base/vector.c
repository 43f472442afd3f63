#include "base/vector.h"

#include "base/os.h"

#include <string.h>

bool tri_vector_try_reserve(struct vector *vector, size_t capacity) {
  if (capacity <= vector->capacity) return true;
  capacity = align_up(MAX(capacity, vector->capacity + vector->capacity / 2), tri_os_page_size());
  struct vector old = *vector;
  char *data = tri_os_try_map(capacity);
  if (!data) return false;
  if (old.data) memcpy(data, old.data, old.size);
  /* In this order, the vector is whole in a child that another thread forks meanwhile. */
  STORE(&vector->data, data, RELEASE);
  STORE(&vector->capacity, capacity, RELEASE);
  tri_vector_free(&old);
  return true;
}

void tri_vector_reserve(struct vector *vector, size_t capacity) {
  if (!tri_vector_try_reserve(vector, capacity)) tri_os_out_of_memory(capacity);
}

void tri_vector_free(struct vector *vector) {
  if (vector->data) tri_os_recycle(vector->data, vector->capacity);
  *vector = (struct vector){0};
}
