/* A child gets a heap on which nobody was working. */
#ifndef TRICOLOR_CYCLE_FORK_H
#define TRICOLOR_CYCLE_FORK_H

void tri_fork_start(void);

#endif
