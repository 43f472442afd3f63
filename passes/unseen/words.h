/* The words of a value that could be addresses of scanned objects. */
#ifndef TRICOLOR_UNSEEN_WORDS_H
#define TRICOLOR_UNSEEN_WORDS_H

#include "support/pass.h"

struct words {
  ARRAY(LLVMValueRef) list;
};

/* Whether the type has a pointer or a word-sized integer in it. */
bool has_words(struct pass *pass, LLVMTypeRef type);
/* False only if the value is plainly no address in the heap, or is that of a leaf. */
bool may_be_scanned(struct pass *pass, LLVMValueRef value);
/* Whether the callee, or any code that it tells, may write to an object that it gets by way of
 * argument `index`. */
bool may_expose(struct pass *pass, LLVMValueRef call, unsigned index);
/* If the argument is a struct in memory, or the address of a small local that holds pointers, the
 * callee is given those pointers too. Returns the number of words, or 0. */
unsigned words_behind(struct pass *pass, LLVMValueRef call, unsigned index);
/* Emits the value's words, and appends them. */
void add_words(struct pass *pass, struct words *words, LLVMValueRef value);
static inline void set_callee(LLVMValueRef call, LLVMValueRef callee) {
  LLVMSetOperand(call, (unsigned)LLVMGetNumOperands(call) - 1, callee);
}
/* Emits the call of tri_rt_enter, and releases the words. Its site is the builder's function's
 * caller. */
LLVMValueRef emit_enter(struct pass *pass, LLVMValueRef function, LLVMValueRef link,
                        LLVMValueRef name, struct words *words);

#endif
