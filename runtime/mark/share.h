/* Parallel marking. Each marker has a short list of its own, and the work list is their pool: they
 * take from it when they run out, give to it when it is empty, and leave all in it when they stop.
 * Marks are set atomically, so each object is scanned by one of them.
 *
 * Marking is over only if the pool is empty while no marker holds any work. Both are read under the
 * pool's lock. No thread but a marker may hold the work lock meanwhile. */
#ifndef TRICOLOR_MARK_SHARE_H
#define TRICOLOR_MARK_SHARE_H

#include "mark/feature.h"

enum share_result {
  SHARE_FINISHED, /* no gray object is left, but for those on dirty cards */
  SHARE_STARVED,  /* other markers hold all that is left */
  SHARE_STOPPED,  /* the budget ran out, or `*interrupt` was set */
};

/* A hint, which costs no lock: whether the pool has work. */
bool tri_share_is_stocked(void);
/* `refill` is called, with the pool locked, when all is finished. It may add work, and says whether
 * it has tried. */
enum share_result tri_share_marking(struct budget *budget, const uint32_t *interrupt,
                                    bool (*refill)(void));

#endif
