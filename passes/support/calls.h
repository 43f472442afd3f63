/* What a call runs, and who calls a function. */
#ifndef TRICOLOR_SUPPORT_CALLS_H
#define TRICOLOR_SUPPORT_CALLS_H

#include <llvm-c/Core.h>
#include <stdbool.h>

/* Whether every call of the function is a direct one that the pass sees. */
bool has_known_callers(LLVMValueRef function);
/* The function that a call certainly runs, if the pass sees its body; else null. */
LLVMValueRef known_callee(LLVMValueRef call);
bool returns_twice(LLVMValueRef instruction);
/* A call that can run other code, and so can collect. */
bool is_real_call(LLVMValueRef instruction);

/* A call of libatomic, for an object that no instruction can access at once. */
enum atomic_operation { NOT_ATOMIC, ATOMIC_LOAD, ATOMIC_STORE, ATOMIC_EXCHANGE, ATOMIC_COMPARE };
struct atomic_call {
  enum atomic_operation operation;
  bool is_generic; /* it takes the size first, and passes values through memory */
  unsigned object; /* the index of that argument */
  int64_t size;    /* negative if it is not a constant */
};
struct atomic_call atomic_call(LLVMValueRef value);

static inline void set_callee(LLVMValueRef call, LLVMValueRef callee) {
  LLVMSetOperand(call, (unsigned)LLVMGetNumOperands(call) - 1, callee);
}
/* Of a call of inline assembly: how many outputs are in memory. They are its first arguments. */
unsigned memory_outputs(LLVMValueRef call);

#endif
