/* count=on and check=on. The first two functions emit at the builder, name `at`'s source line, and
 * do nothing if their option is off. `slot` may be null; `value` is a pointer or an integer. */
#ifndef TRICOLOR_LOWER_SITES_H
#define TRICOLOR_LOWER_SITES_H

#include "support/pass.h"

void site_count(struct pass *pass, LLVMValueRef at, enum access access);
void site_check(struct pass *pass, LLVMValueRef at, enum tri_claim claim, LLVMValueRef slot,
                LLVMValueRef value);
void sites_finish(struct pass *pass);

#endif
