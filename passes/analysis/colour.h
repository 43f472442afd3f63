/* Removes the halves of barriers that the colours of values make needless. */
#ifndef TRICOLOR_ANALYSIS_COLOUR_H
#define TRICOLOR_ANALYSIS_COLOUR_H

#include "analysis/plan.h"

void colour_writes(struct plan *plan);

#endif
