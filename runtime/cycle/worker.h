/* The work done outside pauses (marking, relocation, page faults), and the thread that does it. */
#ifndef TRICOLOR_WORKER_H
#define TRICOLOR_WORKER_H

#include "mark/mark.h"

/* The work lock. The marker thread gives it up within one short slice. */
void tri_work_lock(void);
bool tri_work_try_lock(void);
void tri_work_unlock(void);

/* The next two need the work lock. */

/* Does outstanding work within the budget; true if none is left. */
bool tri_work_some(struct budget budget);
/* After a pause: notes whether it left work, and has the marker thread do that if `delegate`. */
void tri_work_resume(bool delegate);

/* True once there is nothing to do until the next pause. */
bool tri_work_is_done(void);
bool tri_work_is_delegated(void);
/* Works, or waits for the marker thread, until `words` more are scanned or `time` has passed. */
void tri_work_assist(size_t words, uint64_t time);
/* Has the marker thread touch the pages ahead of a growing heap. */
void tri_work_prefault(void);
void tri_work_after_fork(void);

#endif
