/* Keeps the stop signal deliverable, and runs the program's handlers unparked. */
#ifndef TRICOLOR_THREADS_SIGNALS_H
#define TRICOLOR_THREADS_SIGNALS_H

#include "threads/thread.h"

/* With the heap locked: installs the stop signal's handler, unless that is done. */
void tri_signals_listen(void);
/* As sigaction. */
int tri_signals_install(int number, const struct sigaction *action, struct sigaction *old);

#endif
