/* Keeps alive what a removed object refers to, for as long as the object would have. */
#ifndef TRICOLOR_ESCAPE_OWNERS_H
#define TRICOLOR_ESCAPE_OWNERS_H

#include "escape/graph.h"

/* Call it before the objects are replaced. It adds loads and holds, of which the graph knows
 * nothing. */
void hold_fields(struct graph *graph, object_set removed);

#endif
