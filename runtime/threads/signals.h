/* The signal that stops threads: which it is, and how it is kept deliverable.
 *
 * It starts as SIGURG, which debuggers pass on in silence. Once anyone else shows a use for that,
 * it is settled as SIGPWR, which a program that works with libgc leaves alone. If the program
 * blocks SIGPWR first, it is settled as SIGURG. Until then no mask may block either. */
#ifndef TRICOLOR_THREADS_SIGNALS_H
#define TRICOLOR_THREADS_SIGNALS_H

#include "base/os.h"

#include <signal.h>

typedef void signal_handler(int number, siginfo_t *info, void *context);

int tri_stop_signal(void);
/* Gives up SIGURG, unless the choice is made, and returns the signal that is then used. */
int tri_stop_signal_settle(void);
/* Before a second thread starts. False if the signal cannot be used. TRICOLOR_OPTIONS prevails. */
bool tri_stop_signal_choose(int number);
/* With the heap locked: sees that the stop signal has this handler, and returns its number. */
int tri_stop_signal_claim(signal_handler *handler);
bool tri_is_stop_handler(signal_handler *handler);

/* Both return the mask that the thread had. One unblocks stops, the other blocks all the rest. */
signal_set tri_accept_stops(void);
signal_set tri_mask_signals(void);
/* A mask of the program's, less what would block a stop. In the second form it may be null. */
signal_set tri_without_stops(signal_set mask);
const sigset_t *tri_unblocking_stops(const sigset_t *mask, sigset_t *copy);
#define UNBLOCKING_STOPS(mask) tri_unblocking_stops(mask, &(sigset_t){0})

INLINE signal_set signals_in(const sigset_t *mask) { return mask->__val[0]; }

#endif
