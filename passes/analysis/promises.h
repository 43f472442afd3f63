/* The rules that rest on what the user has promised, with pieces=off and integers=off. */
#ifndef TRICOLOR_ANALYSIS_PROMISES_H
#define TRICOLOR_ANALYSIS_PROMISES_H

#include "analysis/plan.h"
#include "analysis/rules.h"

/* RULE_KEPT if no promise covers the write. Its value must not be plainly made from a pointer. */
enum rule promised_rule(struct pass *pass, const struct write *write);

#endif
