/* The words of a value that could be addresses of scanned objects. */
#ifndef TRICOLOR_UNSEEN_WORDS_H
#define TRICOLOR_UNSEEN_WORDS_H

#include "support/pass.h"

struct words {
  ARRAY(LLVMValueRef) list;
};

/* Whether the function is certainly defined here, with barriers. */
bool is_surely_ours(LLVMValueRef function);
/* Whether the type has a pointer or a word-sized integer in it. */
bool has_words(struct pass *pass, LLVMTypeRef type);
/* The same for a type in memory, where IR shows only one member of a union. */
bool has_pointers(struct pass *pass, LLVMTypeRef type);
/* False only if the value is plainly no address in the heap, or is that of a leaf. */
bool may_be_scanned(struct pass *pass, LLVMValueRef value);
/* Whether the callee, or any code that it tells, may write to an object that it gets by way of
 * argument `index`. */
bool may_expose(struct pass *pass, LLVMValueRef call, unsigned index);
/* If the argument is a struct in memory, or the address of a variable that holds pointers, the
 * callee is given those pointers too. Returns the number of words, or 0. */
unsigned words_behind(struct pass *pass, LLVMValueRef call, unsigned index);
/* The local that the argument points into, if it may hold pointers but words_behind cannot tell
 * where or how many; else null. */
LLVMValueRef whole_local(struct pass *pass, LLVMValueRef call, unsigned index);
/* Whether the callee may hand back an object, and so have a second entry: see entries.h. */
bool may_have_two_entries(struct pass *pass, LLVMValueRef call);
/* Emits a call that exposes the `count` words at `address`, unless `callee` has barriers. */
void expose_behind(struct pass *pass, LLVMValueRef address, LLVMValueRef count, LLVMValueRef callee,
                   LLVMValueRef name, LLVMValueRef site);
LLVMValueRef return_address(struct pass *pass);
/* Emits the value's words, and appends them. */
void add_words(struct pass *pass, struct words *words, LLVMValueRef value);
static inline bool is_local(LLVMValueRef function) {
  return LLVMGetLinkage(function) == LLVMInternalLinkage ||
         LLVMGetLinkage(function) == LLVMPrivateLinkage;
}
/* Emits the call of tri_rt_enter, and releases the words. Its site is the builder's function's
 * caller. */
LLVMValueRef emit_enter(struct pass *pass, LLVMValueRef function, LLVMValueRef link,
                        LLVMValueRef name, struct words *words);

#endif
