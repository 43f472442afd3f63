/* The bytes before a function that say that it has barriers: see struct tri_prefix. */
#ifndef TRICOLOR_UNSEEN_PREFIX_H
#define TRICOLOR_UNSEEN_PREFIX_H

#include "support/pass.h"

/* `entry` is where instrumented code enters the function. */
void set_prefix(struct pass *pass, LLVMValueRef function, LLVMValueRef entry);

#endif
