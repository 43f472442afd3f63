/* Removes the allocations whose objects never escape. */
#ifndef TRICOLOR_ESCAPE_ESCAPE_H
#define TRICOLOR_ESCAPE_ESCAPE_H

#include "support/pass.h"

/* A stage for after the last inlining. */
void remove_allocations(struct pass *pass);
/* A stage for after optimisation. It clears each slot that is still in memory where its object
 * dies, so that the slot keeps nothing alive. */
void clear_dead_slots(struct pass *pass);

#endif
