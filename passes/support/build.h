/* Small pieces of IR that several stages need. Instructions go at the pass's builder. */
#ifndef TRICOLOR_SUPPORT_BUILD_H
#define TRICOLOR_SUPPORT_BUILD_H

#include "support/pass.h"

/* Puts the builder before `instruction`, with its source location. */
void ir_before(struct pass *pass, LLVMValueRef instruction);
/* Puts the builder just after a definition, with its source location; see bridge_after. */
void ir_after(struct pass *pass, LLVMValueRef value);
/* Leaves the builder in a new block that runs before `before` if `condition` holds. */
void ir_if(struct pass *pass, LLVMValueRef condition, LLVMValueRef before, bool unlikely);

LLVMValueRef ir_word(struct pass *pass, uint64_t value);
/* Converts a pointer in any address space, or a scalar of any width. */
LLVMValueRef ir_to_word(struct pass *pass, LLVMValueRef value);
/* Converts between types of one size, which may be pointers or vectors of them. */
LLVMValueRef ir_reinterpret(struct pass *pass, LLVMValueRef value, LLVMTypeRef to);
/* Converts a pointer in any address space, or an integer, to address space 0. */
LLVMValueRef ir_to_pointer(struct pass *pass, LLVMValueRef value);
LLVMValueRef ir_offset(struct pass *pass, LLVMValueRef pointer, LLVMValueRef bytes);
/* Where one of abi.h's fixed addresses really is. */
LLVMValueRef ir_fixed_address(struct pass *pass, uint64_t address);
/* Adds to a word how far the tables lie from their fixed addresses, if they may have moved. */
LLVMValueRef ir_displace(struct pass *pass, LLVMValueRef address);
/* The variable that holds that distance. The objects of one library share it. */
LLVMValueRef ir_displacement_word(struct pass *pass);
/* Tags an access, so that no stage gives it a barrier and no sanitizer checks it. Returns it. */
LLVMValueRef ir_own(struct pass *pass, LLVMValueRef access);
/* The same for one that moves the program's data, which sanitizers must go on following. */
LLVMValueRef ir_own_copy(struct pass *pass, LLVMValueRef access);
/* Loads a byte afresh, and gives the i1 "it is not zero". */
LLVMValueRef ir_test_byte(struct pass *pass, LLVMValueRef address);

/* A copy of a pointer or word that no optimiser can see through, and so none can compute again:
 * machine code keeps it, in a register or stack slot, until its last use. Costs no instruction if
 * `value` has no later use. */
LLVMValueRef ir_opaque(struct pass *pass, LLVMValueRef value);
/* A use of a pointer or word that stays after every earlier access and call. */
void ir_hold(struct pass *pass, LLVMValueRef value);
/* An instruction with no operands, across which no access moves. */
void ir_asm(struct pass *pass, const char *text);
/* A word-aligned alloca in the entry block of the builder's function. */
LLVMValueRef ir_stack_slot(struct pass *pass, LLVMTypeRef type);

/* Calls the external C function `name`, declared from the types of the arguments. */
LLVMValueRef ir_call(struct pass *pass, const char *name, LLVMTypeRef result,
                     LLVMValueRef *arguments, unsigned count);
/* The same for a slow path: through a cold thunk that, where the target can, saves registers. */
LLVMValueRef ir_call_cold(struct pass *pass, const char *name, LLVMTypeRef result,
                          LLVMValueRef *arguments, unsigned count);
/* Adds an internal function that no stage will instrument, and puts the builder in its entry. */
LLVMValueRef ir_begin_helper(struct pass *pass, const char *name, LLVMTypeRef type);
void ir_set_attribute(struct pass *pass, LLVMValueRef function_or_call, const char *name);
void ir_set_string_attribute(struct pass *pass, LLVMValueRef function, const char *name);
/* A private constant C string. */
LLVMValueRef ir_string(struct pass *pass, const char *text);
LLVMValueRef ir_string_node(struct pass *pass, const char *text);

#endif
