#ifndef TRICOLOR_PAUSE_H
#define TRICOLOR_PAUSE_H

#include "os.h"

struct pause {
  bool major;    /* if it starts a cycle */
  uint64_t time; /* for marking; it may be FOREVER */
  size_t words;
};

/* Stops the world, starts a cycle if none runs, marks within the limits, and ends the cycle if
 * nothing is left; true if it did. The caller holds the cycle and work locks, and no sweeping or
 * relocation is outstanding. */
bool tri_pause(const struct pause *pause);

#endif
