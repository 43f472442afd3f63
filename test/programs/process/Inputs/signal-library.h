#ifndef SIGNAL_LIBRARY_H
#define SIGNAL_LIBRARY_H

#include <signal.h>
#include <stdatomic.h>

extern atomic_long library_calls; /* of its handlers */

/* Both install a handler. The first's calls the one that it replaces. */
void library_chain(int number);
void library_take(int number);
void library_save_and_restore(int number);
void library_mask(int how, const sigset_t *mask);
int library_wait(int milliseconds);
/* Takes the loader's lock with every signal blocked, as an unwinder does. */
void library_walk_modules(void);

#endif
