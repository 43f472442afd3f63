/* One collection cycle, minor or major: pauses, with marking between them.
 *
 * Locks are taken in this order: the cycle lock (its holder may pause), the work lock (its holder
 * marks or relocates), the loader's lock, the heap lock. Callers of these hold none. */
#ifndef TRICOLOR_CYCLE_H
#define TRICOLOR_CYCLE_H

#include "base/base.h"

/* Does what collection is due before a block, or a large object of `size`, is allocated. */
void tri_cycle_poll(size_t size);
/* Brings the next cycle as much nearer as allocating `bytes` would, and may run it. */
void tri_cycle_charge(size_t bytes);
void tri_cycle_stress(void);
/* Runs a whole major cycle and all its clearing up, unless collection is disabled. */
void tri_cycle_collect(void);
/* The same on no other thread, but each pause only if `may_pause` agrees; true if it got to the
 * end. */
bool tri_cycle_collect_while(bool (*may_pause)(void));
/* Does a little of a cycle, and says whether one is still running. */
bool tri_cycle_step(void);
/* Adds to the count of reasons not to collect, and returns it. */
int tri_cycle_disable(int change);

/* Until bytes_allocated reaches this, no cycle starts but for tri_cycle_collect. */
extern size_t tri_cycle_quiet_until;
/* While this is set, allocation neither starts a cycle nor ends one. Set it with the cycle lock. */
extern bool tri_cycle_is_manual;
/* Whether that is so, or collection is disabled. */
bool tri_cycle_is_off(void);

/* No pause starts between these two, which nest. */
void tri_cycle_lock(void);
void tri_cycle_unlock(void);

/* In a forked child that has lost threads: drops the running cycle, and makes the next major. */
void tri_cycle_abandon(void);

#endif
