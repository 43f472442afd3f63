/* What LLVM-C lacks to make one function stand in front of another. */
#ifndef TRICOLOR_UNSEEN_FORWARD_H
#define TRICOLOR_UNSEEN_FORWARD_H

#include <llvm-c/Core.h>
#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

/* An internal function, with one empty block, that is called just as `model` is. */
LLVMValueRef forward_new(LLVMValueRef model, const char *name);
/* Emits a call of `callee`, which is called as the builder's function is, with its arguments. */
LLVMValueRef forward_call(LLVMBuilderRef builder, LLVMValueRef callee);
/* Replaces each of the `count` values, which are the function's, with its copy. */
LLVMValueRef forward_clone(LLVMValueRef function, LLVMValueRef *values, size_t count);
/* Gives `front` the name, linkage and uses of `function`, which becomes internal. */
void forward_take_over(LLVMValueRef front, LLVMValueRef function);
/* Has a declaration's address read from the GOT. Else it may be that of a PLT stub. */
void forward_use_true_address(LLVMValueRef function);
/* Whether a call cannot write through an argument, during the call or later. */
bool forward_only_reads(LLVMValueRef call, unsigned index);

#ifdef __cplusplus
}
#endif
#endif
