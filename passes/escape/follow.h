/* Follows pointers through instructions until the graph stops changing. */
#ifndef TRICOLOR_ESCAPE_FOLLOW_H
#define TRICOLOR_ESCAPE_FOLLOW_H

#include "escape/graph.h"

/* Call it again after any graph_escape. */
void follow_pointers(struct graph *graph);
/* The functions that a call may run, as objects. It has ELSEWHERE unless all are in view. */
object_set call_targets(struct graph *graph, LLVMValueRef call);

#endif
