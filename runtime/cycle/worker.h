/* The work done outside pauses: marking, and what features do between cycles. One thread does it
 * under the work lock, or several share the marking while nobody holds that lock. */
#ifndef TRICOLOR_CYCLE_WORKER_H
#define TRICOLOR_CYCLE_WORKER_H

#include "mark/mark.h"

/* The work lock. Those who are marking make way for it within one short stride. */
void tri_work_lock(void);
bool tri_work_try_lock(void);
void tri_work_unlock(void);

/* The next two need the work lock. */

/* Does outstanding work within the budget; true if none is left. */
bool tri_work_some(struct budget budget);
/* After a pause: notes whether it left work, and whether several threads may mark at once. */
void tri_work_resume(bool shared);

/* True once there is nothing to do until the next pause. */
bool tri_work_is_done(void);
/* Works beside any other threads that do, or else waits for them, until `words` more are scanned by
 * all together, the deadline passes, or nothing is left. */
void tri_work_assist(size_t words, uint64_t deadline);
/* One turn of a marker thread, which makes way for all others; false if it found nothing to do. */
bool tri_work_in_background(size_t words);
/* The most threads that may mark at once. */
unsigned tri_work_markers(void);
void tri_work_after_fork(void);

#endif
