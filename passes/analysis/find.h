/* Finds the writes that may need a barrier. */
#ifndef TRICOLOR_ANALYSIS_FIND_H
#define TRICOLOR_ANALYSIS_FIND_H

#include "analysis/plan.h"

void find_writes(struct plan *plan);

#endif
