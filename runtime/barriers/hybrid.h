/* The hybrid barrier: while marking, a write shades both the old value and the new. */
#ifndef TRICOLOR_BARRIERS_HYBRID_H
#define TRICOLOR_BARRIERS_HYBRID_H

#include "base/config.h"

extern const struct barrier tri_barrier_hybrid;

#endif
