/* Where the variables of modules with barriers lie, for questions outside pauses. */
#ifndef TRICOLOR_THREADS_GLOBALS_H
#define TRICOLOR_THREADS_GLOBALS_H

#include "base/base.h"

/* Records the module that holds `inside`. The heap must not be locked. */
void tri_globals_add(uintptr_t inside);
/* The variables among which `address` lies, or an empty span. It is safe in a signal handler. */
struct span tri_globals_at(uintptr_t address);
/* If they are a library's instead, it may have been unloaded. */
bool tri_globals_are_programs(struct span globals);

#endif
