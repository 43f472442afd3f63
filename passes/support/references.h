/* What types show about where references are. A reference need not have a reference's type:
 * copies, unions and atomics turn it into an integer, a double, a plain pointer or a vector. */
#ifndef TRICOLOR_REFERENCES_H
#define TRICOLOR_REFERENCES_H

#include "support/pass.h"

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
/* Strips GEPs, or only inbounds ones. */
LLVMValueRef base_object(LLVMValueRef pointer, bool inbounds_only);

/* The type of a vector's lanes, or else the type itself. */
LLVMTypeRef lane_type(LLVMTypeRef type);
/* The bytes that a store of the type writes; zero if that is not a constant. */
uint64_t fixed_size(struct pass *pass, LLVMTypeRef type);
/* The width of a type's lanes; for an aggregate, of a word. */
unsigned lane_bits(struct pass *pass, LLVMTypeRef type);
/* Whether a lane can hold only a piece of a reference. */
bool is_narrow(struct pass *pass, LLVMTypeRef type);
bool is_traced_pointer(struct pass *pass, LLVMTypeRef type);

/* What the name of a scalar's type-based alias tag says. */
enum number_tag { NOT_A_NUMBER, NARROW_NUMBER, WIDE_NUMBER };
enum number_tag number_tag(const char *name);

#endif
