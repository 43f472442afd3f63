/* Tells the program of collections. One cycle is one collection, however many pauses it has. */
#ifndef TRICOLOR_BOEHM_EVENTS_H
#define TRICOLOR_BOEHM_EVENTS_H

#include "base/base.h"

/* Starts the callbacks. From then on pauses come only from the program's own calls, as with libgc,
 * and never while it is idle. */
void tri_events_join(void);

#endif
