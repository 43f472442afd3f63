/* Keeps the references in locals whole and aligned while SROA runs. */
#ifndef TRICOLOR_PREPARE_LOCALS_H
#define TRICOLOR_PREPARE_LOCALS_H

#include <llvm-c/Core.h>
#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Call it just before SROA. Returns whether it made a change that outlasts locals_unguard. */
bool locals_guard(LLVMValueRef function);
/* Call it just after. */
void locals_unguard(LLVMValueRef function);

#ifdef __cplusplus
}
#endif

#endif
