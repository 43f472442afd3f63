/* The stacks of threads, signal handlers and fibers. */
#ifndef TRICOLOR_THREADS_STACKS_H
#define TRICOLOR_THREADS_STACKS_H

#include "base/base.h"

/* For pauses. */
void tri_stacks_visit(span_visitor *visit);
/* Where the stack that the caller is running on ends. For a signal stack, it is `stack_pointer`. */
uintptr_t tri_stack_top(uintptr_t stack_pointer);
/* Whether an address is in a fiber's stack. It needs the heap locked. */
bool tri_is_in_fiber(uintptr_t address);

#endif
