/* Merges the barriers that the colour analysis kept. */
#ifndef TRICOLOR_COALESCE_COALESCE_H
#define TRICOLOR_COALESCE_COALESCE_H

#include "analysis/plan.h"

void coalesce_writes(struct plan *plan);

#endif
