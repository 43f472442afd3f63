#include "barriers/dijkstra.h"

#include "mark/shade.h"

const struct barrier tri_barrier_dijkstra = {
    "dijkstra", .shades_new = true, .invariant = INVARIANT_STRONG, .after_write = tri_shade_span};
