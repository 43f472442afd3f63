/* The marker threads. They are not registered and take no signal. Each starts when it is first
 * needed, and ends when it has long been idle. The first also takes a growing heap's page faults.
 */
#ifndef TRICOLOR_CYCLE_MARKERS_H
#define TRICOLOR_CYCLE_MARKERS_H

#include "base/base.h"

/* Has up to `count` of them do the outstanding work, and the rest stop. */
void tri_markers_employ(unsigned count);
/* Whether any is to do it. */
bool tri_markers_are_employed(void);
/* Has the first touch the pages ahead of a growing heap. */
void tri_markers_prefault(void);
/* If set, the first calls it twice a second while there is no work, and stays while it says so. */
extern bool (*tri_markers_when_idle)(void);

/* No thread starts or ends between these, which is for fork. */
void tri_markers_lock(void);
void tri_markers_unlock(bool in_child);

#endif
