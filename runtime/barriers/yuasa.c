#include "barriers/yuasa.h"

#include "mark/shade.h"

const struct barrier tri_barrier_yuasa = {
    "yuasa", .shades_old = true, .invariant = INVARIANT_SNAPSHOT, .before_write = tri_shade_span};
