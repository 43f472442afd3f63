/* Emits the barriers that go round loops. */
#ifndef TRICOLOR_LOWER_LOOPS_H
#define TRICOLOR_LOWER_LOOPS_H

#include "analysis/plan.h"

void lower_ranges(struct plan *plan);

#endif
