/* The stage that inlines allocation. */
#ifndef TRICOLOR_FINISH_ALLOCATE_H
#define TRICOLOR_FINISH_ALLOCATE_H

#include "support/pass.h"

void inline_allocations(struct pass *pass);

#endif
