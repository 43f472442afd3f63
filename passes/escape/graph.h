/* Where the pointers of one function, and of the callees that it lends objects to, may point. */
#ifndef TRICOLOR_ESCAPE_GRAPH_H
#define TRICOLOR_ESCAPE_GRAPH_H

#include "escape/removable.h"

/* Bit i stands for graph.objects[i]. The first is everything that is not followed. */
typedef uint64_t object_set;
enum { MOST_OBJECTS = 64, ELSEWHERE = 1, OBJECT_WORDS = (LARGEST_REMOVED + 1) / 8 };
#define ANY_OFFSET INT64_MIN
// NOLINTBEGIN(bugprone-macro-parentheses)
#define EACH_OBJECT(each, graph, set)                                                              \
  for (struct object *each = graph_next(graph, set, NULL); each;                                   \
       each = graph_next(graph, set, each))
// NOLINTEND(bugprone-macro-parentheses)

struct targets {
  object_set objects;
  int64_t offset; /* into whichever of them it is, but for ELSEWHERE */
};

/* All that one allocation makes; or a local, a function or a constant table. */
struct object {
  LLVMValueRef value;
  object_set bit;
  uint64_t size;
  enum stay stay;
  struct targets words[OBJECT_WORDS];
  uint32_t referring; /* bit i: word i may be given a reference to the heap, of any type */
  bool holds_heap;    /* a pointer to something that is not followed may be stored in it */
};

struct body {
  LLVMValueRef function;
  LLVMBasicBlockRef *blocks; /* the reachable ones, in reverse post-order */
  size_t count;
};

struct graph {
  struct pass *pass;
  struct object objects[MOST_OBJECTS];
  size_t count;
  object_set escaped;
  object_set lent_written;   /* a callee may write to these */
  ARRAY(struct body) bodies; /* the first is the function's own */
  struct map index;          /* a value, or a body's function for its result, to 1 + its place */
  ARRAY(struct targets) values;
  struct map order; /* a block to 1 + its place in its body */
  size_t instructions;
  bool changed;
};

struct graph *graph_new(struct pass *pass, LLVMValueRef function);
void graph_dispose(struct graph *graph);
/* Returns the object's bit, or ELSEWHERE if the graph is full. */
object_set graph_add(struct graph *graph, LLVMValueRef value, uint64_t size);
/* Adds a callee, unless it is there already. Fails if the graph would be too large. */
bool graph_enter(struct graph *graph, LLVMValueRef function);
bool graph_has_entered(struct graph *graph, LLVMValueRef function);
struct object *graph_next(struct graph *graph, object_set set, struct object *after);

struct targets graph_targets(struct graph *graph, LLVMValueRef value);
/* The record of an instruction or argument, or of a function's result. It moves when one is made.
 */
struct targets *graph_record(struct graph *graph, LLVMValueRef value);
void graph_join(struct graph *graph, struct targets *into, struct targets more);
void graph_escape(struct graph *graph, object_set set, enum stay why);
/* What the set's objects hold, at any depth; and the same with the set itself. Neither has objects
 * that have escaped. */
object_set graph_contents(struct graph *graph, object_set set);
object_set graph_reach(struct graph *graph, object_set set);

#endif
