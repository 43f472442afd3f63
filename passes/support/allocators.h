/* Recognises the calls that return a new object. */
#ifndef TRICOLOR_SUPPORT_ALLOCATORS_H
#define TRICOLOR_SUPPORT_ALLOCATORS_H

#include "support/pass.h"

/* On a call that was compiled with past-end=off. Under LTO another module's options may differ. */
#define ATTRIBUTE_TIGHT "tricolor-tight"

/* One of libtricolor's allocators. */
struct allocator {
  const char *name;
  bool leaf;
  bool takes_size; /* as its only argument */
};
const struct allocator *allocator_named(const char *name);
/* The allocator of a call whose size is a constant that is small enough to inline; else null. */
const struct allocator *inline_allocator(LLVMValueRef call, size_t *size);

struct allocation {
  bool leaf, small;
  bool blank;   /* it holds no references yet */
  int64_t size; /* negative if it is not a constant */
};

bool is_allocation(struct pass *pass, LLVMValueRef value, struct allocation *allocation);
/* The size that `allocsize` gives, or else the first argument; negative if it is not known. */
int64_t promised_size(LLVMValueRef call);

#endif
