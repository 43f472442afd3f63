/* Direct calls of a function that may or may not have barriers. They go through a word, the link:
 *
 *     call *f.link
 *     f.stub:  entry = tri_rt_enter(f, &f.link, arguments);  jump to entry
 *
 * Most stubs only load two addresses and jump to tri_rt_link, which does that for them.
 * The link starts at the stub. If f has barriers, the first call sets it to f's entry, and from
 * then on a call costs what a direct one does. Otherwise every call exposes its arguments. */
#ifndef TRICOLOR_UNSEEN_LINKS_H
#define TRICOLOR_UNSEEN_LINKS_H

#include "support/pass.h"

/* Whether a stub can pass on the call's arguments. */
bool can_link(struct pass *pass, LLVMValueRef call);
/* If `exposes` is false, the stub only finds the entry. */
void call_through_link(struct pass *pass, LLVMValueRef call, bool exposes);

#endif
