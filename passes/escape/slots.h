/* Puts stack slots in place of allocations. */
#ifndef TRICOLOR_ESCAPE_SLOTS_H
#define TRICOLOR_ESCAPE_SLOTS_H

#include "escape/decide.h"

/* This invalidates the graph. */
void replace_with_slots(struct decision *decision);
bool is_object_slot(struct pass *pass, LLVMValueRef value);

#endif
