/* An old object, a young one, and cycles that must keep the second for the sake of the first. */
#ifndef SCENE_H
#define SCENE_H

#include "../../core/Inputs/check.h"

#include <probe.h>
#include <tricolor.h>

enum { TOKEN = 0x70ce };

/* Large, so that nothing near it dirties its cards. */
static inline void **new_slots(void) { return (void **)tri_alloc(4096); }

static inline void *new_token(void) {
  long *token = (long *)tri_alloc_leaf(24);
  *token = TOKEN;
  return token;
}

static inline void finish_cycle(void) {
  scrub_stack();
  while (tri_probe_pause(false, SIZE_MAX) != TRI_STEP_FINISHED) {
  }
}

/* Leaves all that is reachable black, and held by nothing, in a cycle that has yet to end. */
static inline void blacken_all(void) {
  for (int i = 0; i < 3; i++) finish_cycle();
  scrub_stack();
  for (int i = 0; i < 3; i++)
    if (tri_probe_pause(false, 0) == TRI_STEP_MARKING) tri_probe_mark(SIZE_MAX);
}

#endif
