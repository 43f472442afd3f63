/* Decides which of the objects that do not escape may live in the frame. */
#ifndef TRICOLOR_ESCAPE_DECIDE_H
#define TRICOLOR_ESCAPE_DECIDE_H

#include "escape/lifetime.h"

enum { MOST_OLDER = 2 };

/* An allocation that may run while older objects of its own are in use needs a slot for each. */
struct older {
  LLVMValueRef pointers[MOST_OLDER]; /* nothing else leads to those objects */
  int64_t offsets[MOST_OLDER];
  unsigned count;
};

struct decision {
  struct graph *graph;
  const struct map *open; /* see find_open_functions */
  object_set removed;     /* at first, the candidates */
  struct older older[MOST_OBJECTS];
  uint64_t room;  /* the bytes that the frame may still take */
  bool may_recur; /* the function may be on the stack many times */
};

/* As large as the object's cell, so a pointer past its end is no other object's address. */
uint64_t slot_size(const struct object *object);
void decide(struct decision *decision);
/* The objects that a call is lent, directly or through others. */
object_set lent_objects(struct graph *graph, LLVMValueRef call);

#endif
