/* Gives an idle program's memory back. Cycles are otherwise run only by threads that allocate. */
#ifndef TRICOLOR_CYCLE_IDLE_H
#define TRICOLOR_CYCLE_IDLE_H

void tri_idle_start(void);

#endif
