/* Under verify: finds the call into code without barriers that wrote a slot. Before each such call,
 * the objects near its arguments are copied. A slot that differs by the next call is laid to this
 * one. The program's own writes are too, but they have barriers, so nobody will ask about them. */
#ifndef TRICOLOR_INSPECT_SUSPECTS_H
#define TRICOLOR_INSPECT_SUSPECTS_H

#include "base/base.h"

void tri_suspects_note(const char *callee, const void *site, const uintptr_t *words, size_t count);
/* Says on standard error which call wrote the slot, or how to find out. */
void tri_suspects_report(uintptr_t slot);

#endif
