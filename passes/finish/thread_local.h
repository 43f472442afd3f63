/* The runtime's thread-local variables. A fiber may come back from any call on another thread, but
 * LLVM takes the address of a thread-local for a constant of the function, so we compute our own.
 */
#ifndef TRICOLOR_THREAD_LOCAL_H
#define TRICOLOR_THREAD_LOCAL_H

#include "support/pass.h"

bool thread_local_is_supported(struct pass *pass);
/* Emits the address of the variable, which is good until the next call. */
LLVMValueRef thread_local_address(struct pass *pass, const char *name);
/* These accesses are volatile, so they stay in order and on their side of a call. */
LLVMValueRef thread_local_load(struct pass *pass, LLVMTypeRef type, LLVMValueRef address,
                               size_t offset);
void thread_local_store(struct pass *pass, LLVMValueRef value, LLVMValueRef address, size_t offset);

#endif
