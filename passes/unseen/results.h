/* How a function may hand objects to its caller: as its result, or through its arguments. */
#ifndef TRICOLOR_UNSEEN_RESULTS_H
#define TRICOLOR_UNSEEN_RESULTS_H

#include "support/pass.h"

/* The bytes from a pointer argument in which the function may store an object. */
struct output {
  int64_t start, end;
  bool is_open; /* they have no bounds that the pass can tell */
  bool is_read; /* it also loads through the argument */
};
static inline bool is_output(struct output output) {
  return output.is_open || output.start < output.end;
}

struct instructions {
  ARRAY(LLVMValueRef) list;
};

/* What the functions of a module store through their arguments, for their callers' sake. */
struct outputs {
  struct map of_argument;
  ARRAY(struct output) all;
};
void outputs_find(struct pass *pass, struct outputs *outputs);
void outputs_release(struct outputs *outputs);

/* For a function that code without barriers calls, which has the arguments already; or for a helper
 * of one. Appends the stores, copies and calls that write there to `writers`, unless it is null. */
struct output output_of(struct pass *pass, const struct outputs *outputs, LLVMValueRef argument,
                        bool is_helper, struct instructions *writers);
bool returns_object(struct pass *pass, LLVMValueRef function);
/* Whether the call copies memory, with the arguments of memcpy. */
bool is_copy(LLVMValueRef call);

#endif
