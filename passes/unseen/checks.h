/* Calls that no stub can stand in for: through a pointer, with variable arguments, or of assembly.
 *
 *     if (known[(uint16_t)f] == f)  entries[(uint16_t)f](arguments)
 *     else                          tri_rt_enter(f, arguments)(arguments)
 *
 * A mark beside the function would be one instruction cheaper to test, but generated code may have
 * no readable memory before it. */
#ifndef TRICOLOR_UNSEEN_CHECKS_H
#define TRICOLOR_UNSEEN_CHECKS_H

#include "support/pass.h"

void check_callee(struct pass *pass, LLVMValueRef call);
/* Exposes the operands of inline assembly, or of a call, whatever its callee. */
void expose_operands(struct pass *pass, LLVMValueRef call);

#endif
