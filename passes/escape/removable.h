/* Recognises the allocations for which a zeroed stack slot could stand. */
#ifndef TRICOLOR_ESCAPE_REMOVABLE_H
#define TRICOLOR_ESCAPE_REMOVABLE_H

#include "support/pass.h"

/* On a call that must stay, because the program may want its garbage. */
#define ATTRIBUTE_GARBAGE "tricolor-garbage"

enum { LARGEST_REMOVED = 255 }; /* in bytes */

/* Why an allocation stays on the heap. */
enum stay {
  STAY_NOT,
  STAY_SIZE,
  STAY_ALLOCATOR,
  STAY_FUNCTION,
  STAY_GARBAGE,
  STAY_STORED,
  STAY_RETURNED,
  STAY_PASSED,
  STAY_ADDRESS,
  STAY_ACCESS,
  STAY_OVERLAP,
  STAY_WALKED,
  STAY_REENTRY,
  STAY_FRAME,
  STAY_BUDGET,
  STAYS,
};

/* Whether `value` allocates, by any allocator that the pass knows. */
bool allocates(struct pass *pass, LLVMValueRef value);
/* What the call itself rules out, whatever becomes of its result. If nothing, gives its size. */
enum stay check_removable(struct pass *pass, LLVMValueRef call, uint64_t *size);

/* Notes the reason on the call, for explain_allocations. */
void note_stay(struct pass *pass, LLVMValueRef call, enum stay stay);
void explain_removal(struct pass *pass, LLVMValueRef call, bool is_scalar);
/* A stage. It comes last, so that each allocation in the final code has one remark. */
void explain_allocations(struct pass *pass);

#endif
