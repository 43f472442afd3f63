/* A treap: a search tree by span, and a heap by a hash of the span, which keeps it shallow. */
#include "threads/spans.h"

#include "base/registry.h"

#include <string.h>

static struct span_node *node_at(const struct spans *spans, uint32_t number) {
  return (struct span_node *)(void *)(spans->items.data + (number - 1) * spans->item_size);
}

static bool is_before(struct span a, struct span b) {
  return a.start != b.start ? a.start < b.start : a.end < b.end;
}

static size_t rank(struct span span) { return mix(mix(span.start) + span.end); }

/* Follows the path towards `span`, to the node that has it or that ranks below `least`. */
static uint32_t *link_to(struct spans *spans, struct span span, size_t least) {
  uint32_t *link = &spans->root;
  while (*link) {
    struct span_node *node = node_at(spans, *link);
    if (rank(node->span) < least || (node->span.start == span.start && node->span.end == span.end))
      break;
    link = is_before(span, node->span) ? &node->lower : &node->higher;
  }
  return link;
}

/* Divides a subtree between the two sides of a new node. */
static void split(const struct spans *spans, uint32_t number, struct span_node *parent) {
  uint32_t *lower = &parent->lower, *higher = &parent->higher;
  while (number) {
    struct span_node *node = node_at(spans, number);
    if (is_before(node->span, parent->span)) {
      *lower = number;
      number = *(lower = &node->higher);
    } else {
      *higher = number;
      number = *(higher = &node->lower);
    }
  }
  *lower = *higher = 0;
}

static void join(const struct spans *spans, uint32_t *link, uint32_t lower, uint32_t higher) {
  while (lower && higher) {
    if (rank(node_at(spans, lower)->span) > rank(node_at(spans, higher)->span)) {
      *link = lower;
      lower = *(link = &node_at(spans, lower)->higher);
    } else {
      *link = higher;
      higher = *(link = &node_at(spans, higher)->lower);
    }
  }
  *link = lower | higher;
}

void *tri_spans_add(struct spans *spans, struct span span) {
  uint32_t found = *link_to(spans, span, 0);
  if (found) return node_at(spans, found);
  size_t number = spans->items.size / spans->item_size + 1;
  if (number > UINT32_MAX || !tri_vector_try_reserve(&spans->items, number * spans->item_size))
    return NULL;
  struct span_node *node = vector_extend(&spans->items, spans->item_size);
  memset(node, 0, spans->item_size);
  node->span = span;
  uint32_t *link = link_to(spans, span, rank(span));
  split(spans, *link, node);
  *link = (uint32_t)number;
  return node;
}

void tri_spans_remove(struct spans *spans, struct span span) {
  uint32_t *link = link_to(spans, span, 0);
  uint32_t hole = *link, last = (uint32_t)(spans->items.size / spans->item_size);
  if (!hole) return;
  join(spans, link, node_at(spans, hole)->lower, node_at(spans, hole)->higher);
  if (hole != last) {
    *link_to(spans, node_at(spans, last)->span, 0) = hole;
    memcpy(node_at(spans, hole), node_at(spans, last), spans->item_size);
  }
  spans->items.size -= spans->item_size;
}

static void *first_not_before(const struct spans *spans, struct span span,
                              bool (*before)(struct span, struct span)) {
  struct span_node *first = NULL;
  for (uint32_t number = spans->root; number;) {
    struct span_node *node = node_at(spans, number);
    bool is_early = before(node->span, span);
    if (!is_early) first = node;
    number = is_early ? node->higher : node->lower;
  }
  return first;
}

static bool lies_below(struct span a, struct span b) { return a.end <= b.start; }

void *tri_spans_from(const struct spans *spans, struct span span) {
  return first_not_before(spans, span, is_before);
}

void *tri_spans_above(const struct spans *spans, uintptr_t address) {
  return first_not_before(spans, (struct span){address, address}, lies_below);
}
