/* Steps that may take a pointer out of its object, and into another. C forbids that and LLVM calls
 * them inbounds, but programs do it: `top += new_base - old_base`, or an offset from a global that
 * stands for an address. Typed code has no such steps. */
#ifndef TRICOLOR_SUPPORT_STRAYS_H
#define TRICOLOR_SUPPORT_STRAYS_H

#include "support/pass.h"

/* How many steps to look back through. In unreachable code they may form a ring. */
enum { MOST_STEPS_BACK = 32 };

/* Whether `value` is a GEP whose index is made from the difference of two pointers. */
bool steps_by_difference(struct pass *pass, LLVMValueRef value);
/* If `value` is a GEP that adds a word which no array's type bounds, that word; else null. */
LLVMValueRef unbounded_index(struct pass *pass, LLVMValueRef value);

#endif
