/* What is known of a callee that the pass may never see. */
#ifndef TRICOLOR_UNSEEN_HARMLESS_H
#define TRICOLOR_UNSEEN_HARMLESS_H

#include "support/pass.h"

/* Early: turns the `harmless` option and TRI_HARMLESS into what survives linking. */
void survey_calls(struct pass *pass);
/* Last: tells the runtime of the libraries that were declared harmless. */
void declare_harmless_libraries(struct pass *pass);

enum harm {
  HARM_NONE,
  HARM_IN_CALL, /* it writes references only near its pointer arguments, and only during the call */
  HARM_NEAR,    /* if it is the system's, it writes at most to the objects that it is given */
  HARM_ANY,
};
enum harm harm_of(struct pass *pass, LLVMValueRef function);
/* What the runtime is to know of that: see TRI_LABEL. */
unsigned label_flags(struct pass *pass, LLVMValueRef function);

static inline bool is_defined_elsewhere(LLVMValueRef function) {
  return LLVMIsDeclaration(function) || LLVMGetLinkage(function) == LLVMAvailableExternallyLinkage;
}

#endif
