/* What typed code shows about where references are. A reference need not have a reference's type:
 * copies, unions and atomics turn it into an integer, a double, a plain pointer or a vector. */
#ifndef TRICOLOR_REFERENCES_H
#define TRICOLOR_REFERENCES_H

#include "pass.h"

bool is_reference_type(struct pass *pass, LLVMTypeRef type);
bool is_scalable_type(LLVMTypeRef type);
/* The width in bytes of a scalar, or of one lane of a vector. */
uint64_t lane_size(struct pass *pass, LLVMTypeRef type);
/* Whether some part of the type is as wide as a reference. */
bool has_room_for_reference(struct pass *pass, LLVMTypeRef type);
/* Whether the access's type-based alias tag says that the source accessed a number. */
bool accesses_number(struct pass *pass, LLVMValueRef access);
/* Strips offsets, casts and opaque copies. */
LLVMValueRef underlying_object(LLVMValueRef pointer);
/* Whether the pointer is into a stack frame or a global, or is null. */
bool points_at_root(LLVMValueRef pointer);
/* A new stack slot of the builder's function. The builder stays where it is. */
LLVMValueRef new_stack_slot(struct pass *pass, LLVMTypeRef type);

#endif
