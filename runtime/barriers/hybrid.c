#include "barriers/hybrid.h"

#include "mark/shade.h"

const struct barrier tri_barrier_hybrid = {"hybrid",
                                           .shades_new = true,
                                           .shades_old = true,
                                           .invariant = INVARIANT_WEAK,
                                           .before_write = tri_shade_span,
                                           .after_write = tri_shade_span};
