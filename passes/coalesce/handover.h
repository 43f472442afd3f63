/* Whether a copy of a write's anchor, made just before the write, can take over from the anchor. */
#ifndef TRICOLOR_COALESCE_HANDOVER_H
#define TRICOLOR_COALESCE_HANDOVER_H

#include "analysis/plan.h"

struct users {
  ARRAY(LLVMValueRef) list;
};

/* True if that pays, and the anchor need then not outlive the copy's making. Adds to `later` the
 * users that the write dominates. The caller releases the list. */
bool can_hand_over(struct flow *flow, const struct write *write, struct users *later);

#endif
