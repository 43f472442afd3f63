/* Finds the allocations that a program may make for the sake of the collections that they cause. */
#ifndef TRICOLOR_ESCAPE_GARBAGE_H
#define TRICOLOR_ESCAPE_GARBAGE_H

#include "support/pass.h"

/* A stage. It must run before the optimiser, after which no temporary seems to be read. */
void mark_wanted_garbage(struct pass *pass);

#endif
