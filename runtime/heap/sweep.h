/* Lazy sweeping: after a cycle, blocks are sorted into free, partial and full as allocation needs
 * them. It always ends before the next cycle starts. Everything here needs the heap locked. */
#ifndef TRICOLOR_SWEEP_H
#define TRICOLOR_SWEEP_H

#include "heap/space.h"

/* Hands over a block that has been allocated from. */
void tri_sweep_retire(size_t block);
/* If set, is told of each block as it is swept after a major cycle. */
extern void (*tri_sweep_hook)(size_t block);
/* Visits every block in which the cycle that is ending may leave dead cells; but for a minor cycle,
 * not those that threads own. */
void tri_sweep_visit_candidates(bool major, void (*visit)(size_t block));
/* Called in a cycle's last pause. */
void tri_sweep_begin(bool major);
/* Sweeps up to `count` blocks; false if none was left. */
bool tri_sweep_some(size_t count);
bool tri_sweep_is_done(void);
/* Between cycles: frees a large object at once. */
void tri_sweep_free_large(struct cell cell);

/* A block with room, now owned by the caller, or 0. `room` is its free bytes. */
size_t tri_sweep_take_small(unsigned space, size_t *room);
size_t tri_sweep_take_large(unsigned space, size_t size);

#endif
