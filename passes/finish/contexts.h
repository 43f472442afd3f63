/* Calls of swapcontext, by a coroutine whose frames may be copied away while it waits. */
#ifndef TRICOLOR_FINISH_CONTEXTS_H
#define TRICOLOR_FINISH_CONTEXTS_H

#include "support/pass.h"

void guard_swaps(struct pass *pass);

#endif
