/* Yuasa's barrier: while marking, a write shades the value that it replaces. */
#ifndef TRICOLOR_BARRIERS_YUASA_H
#define TRICOLOR_BARRIERS_YUASA_H

#include "base/config.h"

extern const struct barrier tri_barrier_yuasa;

#endif
