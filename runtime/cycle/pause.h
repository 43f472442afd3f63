/* What happens while the world is stopped. */
#ifndef TRICOLOR_PAUSE_H
#define TRICOLOR_PAUSE_H

#include "cycle/pacer.h"

/* Stops the world, starts a cycle if none runs, marks within the limits, and ends the cycle if
 * nothing is left; true if it did. The caller holds the cycle and work locks, and no sweeping or
 * relocation is outstanding. */
bool tri_pause(const struct pause *pause);

#endif
