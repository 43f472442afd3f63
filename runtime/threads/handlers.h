/* The program's signal handlers, which may touch references, block, or never return.
 *
 * The kernel is given a stand-in for each. That unparks the thread first, and waits while pauses
 * are postponed. A stand-in always leads to the same handler, and needs no more of its arguments
 * than the handler does, so a library may chain to one or install it again in any way. */
#ifndef TRICOLOR_THREADS_HANDLERS_H
#define TRICOLOR_THREADS_HANDLERS_H

#include "threads/signals.h"

/* What to install for a handler of the signal `number`. SIG_IGN and its kin stand for themselves.
 */
sighandler_t tri_stand_in_for(int number, sighandler_t handler);
/* What to tell the program was installed. */
sighandler_t tri_handler_behind(sighandler_t installed);

#endif
