/* An ordered set of spans, in which adding, removing and finding take logarithmic time. The items
 * lie densely in a vector, in no order, and adding or removing one moves others. */
#ifndef TRICOLOR_THREADS_SPANS_H
#define TRICOLOR_THREADS_SPANS_H

#include "base/vector.h"

/* An item starts with this. */
struct span_node {
  struct span span;
  uint32_t lower, higher; /* places plus one, or zero */
};

struct spans {
  size_t item_size;
  struct vector items;
  uint32_t root;
};

/* Returns the item with this span, which is otherwise zero if new; null if there is no memory. */
void *tri_spans_add(struct spans *spans, struct span span);
void tri_spans_remove(struct spans *spans, struct span span);
/* The first item that is not before `span`, by start and then by end; or null. */
void *tri_spans_from(const struct spans *spans, struct span span);
/* In a set whose spans do not overlap: the first item that ends above `address`, or null. */
void *tri_spans_above(const struct spans *spans, uintptr_t address);

#endif
