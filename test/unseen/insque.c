// insque writes to a neighbour that it was never given.
// RUN: %tricc -O2 %s -o %t && %run_both
#include "Inputs/churn.h"

#include <search.h>

static struct node {
  struct node *next, *previous;
  long id, padding[100];
} *volatile first, *volatile last;

NOINLINE static struct node *new_node(long id) {
  struct node *node = GC_NEW(struct node);
  node->id = id;
  return node;
}

NOINLINE static void insert(long id) { insque(new_node(id), first); }

/* Only the backward links are left. */
NOINLINE static void cut(void) { first->next = NULL; }

int main(void) {
  insque(first = new_node(0), NULL);
  last = first->next = new_node(3);
  last->previous = first;
  churn();
  insert(2);
  insert(9);
  remque(first->next);
  cut();
  churn();
  require(last->previous->id == 2 && last->previous->previous == first && !first->previous);
  return 0;
}
