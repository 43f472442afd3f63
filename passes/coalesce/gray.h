/* Removes the card marks that an earlier one makes needless. */
#ifndef TRICOLOR_COALESCE_GRAY_H
#define TRICOLOR_COALESCE_GRAY_H

#include "analysis/plan.h"

void remove_gray_marks(struct plan *plan);

#endif
