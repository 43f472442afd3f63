/* Searches the code between a definition and a write. */
#ifndef TRICOLOR_ANALYSIS_PATHS_H
#define TRICOLOR_ANALYSIS_PATHS_H

#include "analysis/plan.h"

/* Whether no instruction strictly between `from` and `to`, on any path, is an obstacle. `from` must
 * dominate `to`. A long search gives up, and says no. */
typedef bool obstacle(struct plan *plan, LLVMValueRef instruction, const struct write *write);
bool path_is_clear(struct plan *plan, LLVMValueRef from, const struct write *to, obstacle *test);

#endif
