/* Writes that only step the pointer in their slot, as `top++` and `top--` do. */
#ifndef TRICOLOR_ANALYSIS_STEPS_H
#define TRICOLOR_ANALYSIS_STEPS_H

#include "analysis/plan.h"

/* Whether the slot points into the same object before the write and after it. If one load gave the
 * old value, that becomes the write's witness. */
bool keeps_its_target(struct plan *plan, struct write *write);

#endif
