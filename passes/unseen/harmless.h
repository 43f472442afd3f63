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
  HARM_ANY,
};
enum harm harm_of(struct pass *pass, LLVMValueRef function);

#endif
