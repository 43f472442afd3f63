/* Evidence for the barriers that were removed. */
#ifndef TRICOLOR_LOWER_CLAIMS_H
#define TRICOLOR_LOWER_CLAIMS_H

#include "analysis/plan.h"

/* Records the write's rules for the verifier and, under check=on, checks them. */
void emit_claims(struct plan *plan, const struct write *write, LLVMValueRef witness);

#endif
