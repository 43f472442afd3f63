/* May a write store a reference to a white (or young) object? */
#ifndef TRICOLOR_ANALYSIS_MAY_BE_WHITE_H
#define TRICOLOR_ANALYSIS_MAY_BE_WHITE_H

#include "analysis/plan.h"
#include "analysis/rules.h"
#include "support/pass.h"

/* If not, gives the rule that says so, and may set the write's witness. */
bool may_be_white(struct plan *plan, struct write *write, enum rule *why_not);

/* Whether the slot's C type holds no reference. */
bool writes_data(struct pass *pass, const struct write *write);
/* Whether typed code writes a number that is narrower than a word. */
bool is_typed_number(struct pass *pass, const struct write *write);
/* Whether the write may be half of a fat pointer. */
bool may_be_fat(struct pass *pass, const struct write *write);

#endif
