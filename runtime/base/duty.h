/* How much of a thread's time collection takes. A short pause is no use to a program if the next
 * follows at once, so a thread earns time for collecting only by running. */
#ifndef TRICOLOR_BASE_DUTY_H
#define TRICOLOR_BASE_DUTY_H

#include "base/base.h"

/* The nanoseconds for which the calling thread may collect, starting `now`. One that is pressed
 * earns them faster. */
uint64_t tri_duty_allowance(uint64_t now, bool is_pressed);
/* It has collected, or waited for the collector, from `start` to `end`. */
void tri_duty_spent(uint64_t start, uint64_t end);
/* Within that time it kept every other thread stopped. This needs the cycle lock. */
void tri_duty_stopped_all(uint64_t start, uint64_t end);
/* The least share of any 10 ms that was left to a thread, rounded down. */
uint64_t tri_duty_least_percent(void);

#endif
