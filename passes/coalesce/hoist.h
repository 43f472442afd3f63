/* Moves card marks to where they run least often. */
#ifndef TRICOLOR_COALESCE_HOIST_H
#define TRICOLOR_COALESCE_HOIST_H

#include "analysis/plan.h"

void hoist_marks(struct plan *plan);

#endif
