/* Emits the write barriers that a plan has kept. */
#ifndef TRICOLOR_LOWER_WRITES_H
#define TRICOLOR_LOWER_WRITES_H

#include "analysis/plan.h"

void lower_plan(struct plan *plan);

#endif
