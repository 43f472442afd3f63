/* Which values are live across some of a function's calls. */
#ifndef TRICOLOR_FINISH_LIVENESS_H
#define TRICOLOR_FINISH_LIVENESS_H

#include "support/collections.h"
#include "support/pass.h"

struct call {
  LLVMValueRef instruction;
  ARRAY(LLVMValueRef) live;
};

typedef bool value_filter(struct pass *pass, LLVMValueRef value);

/* Fills in each call's `live` with those values that pass the filter. The calls must be of one
 * function, and in the order of flow_order and then of their blocks' instructions. */
void find_live_values(struct pass *pass, struct call *calls, size_t count, value_filter *filter);

#endif
