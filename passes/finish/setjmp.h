/* The stage that keeps references in sight across calls that return twice. */
#ifndef TRICOLOR_FINISH_SETJMP_H
#define TRICOLOR_FINISH_SETJMP_H

#include "support/pass.h"

void guard_setjmps(struct pass *pass);

#endif
