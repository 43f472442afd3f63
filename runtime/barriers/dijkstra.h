/* Dijkstra's barrier: while marking, a write shades its new value. */
#ifndef TRICOLOR_BARRIERS_DIJKSTRA_H
#define TRICOLOR_BARRIERS_DIJKSTRA_H

#include "base/config.h"

extern const struct barrier tri_barrier_dijkstra;

#endif
