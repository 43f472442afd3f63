/* When each object of a graph is in use, in the graph's own function. */
#ifndef TRICOLOR_ESCAPE_LIFETIME_H
#define TRICOLOR_ESCAPE_LIFETIME_H

#include "escape/graph.h"

typedef ARRAY(LLVMValueRef) values;

struct lifetimes {
  struct graph *graph;
  struct map live;             /* an instruction to the objects that can be reached just before */
  values across[MOST_OBJECTS]; /* what leads to an object, and is live across its allocation */
  bool is_too_long;            /* the search gave up, and the rest is incomplete */
};

void lifetimes_begin(struct lifetimes *lifetimes, struct graph *graph);
void lifetimes_end(struct lifetimes *lifetimes);

struct span {
  values inside; /* the instructions that may run while the object is in use */
  values ends;   /* those just before which it is first out of reach */
  bool overlaps; /* its allocation may run again meanwhile */
};

/* Follows the object from just after each instruction of `starts`. */
struct span span_from(struct lifetimes *lifetimes, const struct object *object, values starts);
void span_release(struct span *span);

#endif
