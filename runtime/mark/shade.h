/* Shading by the program's own threads. tri_rt_shade and tri_rt_shade_range are in abi.h. */
#ifndef TRICOLOR_MARK_SHADE_H
#define TRICOLOR_MARK_SHADE_H

#include "base/base.h"

/* While marking, shades all that the span points at. */
void tri_shade_span(uintptr_t start, uintptr_t end);

#endif
