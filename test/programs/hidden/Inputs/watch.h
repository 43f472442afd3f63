/* Watches objects through disappearing links, so that stale bytes cannot hide a loss. */
#ifndef WATCH_H
#define WATCH_H

#include <gc.h>

#include "../../typed/Inputs/support.h"

/* Not in collected memory, and so no root. */
static void **watched;

NOINLINE __attribute__((unused)) static Node *new_watched(void) {
  if (!watched) watched = calloc(1, sizeof *watched);
  GC_unregister_disappearing_link(watched);
  *watched = new_node(NULL, 42);
  GC_general_register_disappearing_link(watched, *watched);
  return *watched;
}

static inline bool is_intact(const Node *node) {
  return node && node == *watched && node->key == 42;
}

#endif
