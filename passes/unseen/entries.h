/* How other code enters this module's functions.
 *
 * Each function that another module can reach gets a prefix, which says that it has barriers. If it
 * may hand an object to its caller, as its result or through an argument, it also gets two entries:
 *
 *     make:       object = make.body(...);  expose(object);  return object
 *     make.body:  the function as it was written
 *
 * Instrumented code calls the second, so only a caller without barriers exposes anything. */
#ifndef TRICOLOR_UNSEEN_ENTRIES_H
#define TRICOLOR_UNSEEN_ENTRIES_H

#include "support/pass.h"

/* Fills `bodies`, which maps each new first entry to its second. */
void make_entries(struct pass *pass, struct map *bodies);
/* The loader runs an ifunc's resolver before there are any tables or objects. */
bool is_resolver(LLVMValueRef function);

#endif
