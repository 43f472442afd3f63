/* What may run below a call, by the module's direct calls. */
#ifndef TRICOLOR_ESCAPE_CALLEES_H
#define TRICOLOR_ESCAPE_CALLEES_H

#include "support/pass.h"

/* The set of functions that may run code out of view, or call setjmp. Release it with map_release.
 */
struct map find_open_functions(struct pass *pass);
/* Whether the call may do so. Such code can call back, and can capture a continuation. */
bool is_open_call(struct pass *pass, const struct map *open, LLVMValueRef call);
/* Whether direct calls lead back to the function. If the search is too long, says yes. */
bool may_call_itself(LLVMValueRef function);

#endif
