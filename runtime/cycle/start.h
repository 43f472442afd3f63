/* Start-up: the agreement of all modules on one configuration, and the features that it needs. */
#ifndef TRICOLOR_CYCLE_START_H
#define TRICOLOR_CYCLE_START_H

#include "base/base.h"

/* Reads the options, opens the files that they name and registers the calling thread. */
void tri_start(void);
/* Does that and makes the heap, which fixes the configuration; false if there is no room for one.
 */
bool tri_start_heap(void);

#endif
