/* Marking inside a pause by the threads that it has stopped, which have nothing else to do. */
#ifndef TRICOLOR_CYCLE_TEAM_H
#define TRICOLOR_CYCLE_TEAM_H

#include "mark/feature.h"

/* In a pause: scans gray objects within the budget, if others can help. They have all left off
 * when it returns. */
void tri_team_mark(struct budget *budget);

#endif
