#include "check/header.h"

#include "support/options.h"
#include "support/pass.h"

/* An early stage, so that this error comes before any that the mismatch would cause. */
void check_header(struct pass *pass) {
  bool typed = pass->options.typed;
  if (!LLVMGetNamedFunction(pass->module, typed ? TRI_NEEDS_PLAIN : TRI_NEEDS_TYPED)) return;
  pass_error(pass, NULL,
             "the pass runs with refs=%s, but Tricolor's header was read %s TRICOLOR_TYPED; "
             "define that macro if and only if refs=typed",
             typed ? "typed" : "plain", typed ? "without" : "with");
}
