/* Gives a loop that fills a range one barrier. */
#ifndef TRICOLOR_COALESCE_RANGES_H
#define TRICOLOR_COALESCE_RANGES_H

#include "analysis/plan.h"

void plan_ranges(struct plan *plan);

#endif
