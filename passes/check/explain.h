/* Remarks, and the stages that only print a plan. */
#ifndef TRICOLOR_CHECK_EXPLAIN_H
#define TRICOLOR_CHECK_EXPLAIN_H

#include "analysis/plan.h"
#include "support/pass.h"

void explain_write(struct plan *plan, const struct write *write);

void print_writes(struct pass *pass);
void print_colours(struct pass *pass);
void print_coalesced(struct pass *pass);

#endif
