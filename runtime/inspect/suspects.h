/* Under verify: which call into code without barriers could last reach an object. If a reference is
 * lost from that object, the call is the likely writer. */
#ifndef TRICOLOR_INSPECT_SUSPECTS_H
#define TRICOLOR_INSPECT_SUSPECTS_H

#include "base/base.h"

/* Notes all that lies a few pointers from the call's arguments. */
void tri_suspects_note(const char *callee, const void *site, const uintptr_t *words, size_t count);
/* Says on standard error which call was noted for the object, if any. */
void tri_suspects_report(uintptr_t object);

#endif
