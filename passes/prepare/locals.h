/* Keeps the references in locals whole while LLVM optimises. */
#ifndef TRICOLOR_PREPARE_LOCALS_H
#define TRICOLOR_PREPARE_LOCALS_H

#include <llvm-c/Core.h>
#include <stdbool.h>

bool guard_locals(LLVMValueRef function, bool sroa_is_next);

#endif
