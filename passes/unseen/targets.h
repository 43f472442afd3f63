/* How a direct call names its callee to the runtime.
 *
 * A shared library that took the callee's address would not load while that is undefined, although
 * one that only calls it does. So it passes the address of a jump, which the runtime follows. */
#ifndef TRICOLOR_UNSEEN_TARGETS_H
#define TRICOLOR_UNSEEN_TARGETS_H

#include "support/pass.h"

struct target {
  LLVMValueRef code; /* the function, or its jump */
  LLVMValueRef label;
};
struct target target_of(struct pass *pass, LLVMValueRef function);
LLVMValueRef label_for(struct pass *pass, const char *name, unsigned flags);

/* Whether the module will go through a linker, for a processor whose assembly the pass can write.
 */
bool can_use_assembly(struct pass *pass);
/* Adds an internal function that is nothing but `text`, whose operands are one or two symbols. */
LLVMValueRef add_assembly(struct pass *pass, const char *name, const char *text,
                          LLVMValueRef *symbols, unsigned count);

#endif
