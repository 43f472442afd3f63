/* Growable arrays, and a map from pointers to numbers. Zero is a valid empty value of each. As in
 * LLVM, running out of memory aborts. */
#ifndef TRICOLOR_COLLECTIONS_H
#define TRICOLOR_COLLECTIONS_H

#include <stddef.h>
#include <stdlib.h>

void *allocate_zeroed(size_t count, size_t size);

// NOLINTBEGIN(bugprone-macro-parentheses, bugprone-sizeof-expression)
#define ARRAY(T)                                                                                   \
  struct {                                                                                         \
    T *items;                                                                                      \
    size_t count, capacity;                                                                        \
  }
#define PUSH(array, ...)                                                                           \
  ((array).items = (__typeof__((array).items))array_make_room(                                     \
       (void *)(array).items, (array).count, &(array).capacity, sizeof *(array).items),            \
   (array).items[(array).count++] = (__VA_ARGS__))
/* Declares `item`, a pointer to each element. The array must not grow meanwhile. */
#define EACH(item, array)                                                                          \
  for (__typeof__(*(array).items) *item = (array).items;                                           \
       item && item < (array).items + (array).count; item++)
#define RELEASE(array) (free((void *)(array).items), (array) = (__typeof__(array)){0})
// NOLINTEND(bugprone-macro-parentheses, bugprone-sizeof-expression)

void *array_make_room(void *items, size_t count, size_t *capacity, size_t item_size);

struct map {
  struct map_entry *entries;
  size_t count, capacity;
};

/* An absent key reads as zero. */
size_t map_get(const struct map *map, const void *key);
void map_set(struct map *map, const void *key, size_t value);
/* The same for a key of two parts, of which only the second may be null. */
size_t map_get_pair(const struct map *map, const void *key, const void *second);
void map_set_pair(struct map *map, const void *key, const void *second, size_t value);
void map_release(struct map *map);

#endif
