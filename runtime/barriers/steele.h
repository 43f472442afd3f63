/* Steele's barrier: while marking, a write turns its destination gray again. */
#ifndef TRICOLOR_BARRIERS_STEELE_H
#define TRICOLOR_BARRIERS_STEELE_H

#include "base/config.h"

extern const struct barrier tri_barrier_steele;

#endif
