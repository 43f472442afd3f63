/* The promise Deferred: after each pause, the marked cells of every patch that was open since the
 * one before are scanned again. The marker may have reached a fresh object early, or have marked a
 * free cell on account of a stale word, and the stores that fill it have no barrier. */
#ifndef TRICOLOR_DEFERRED_H
#define TRICOLOR_DEFERRED_H

#include "base/base.h"

/* Whether the calling thread has allocated the cell of this span since the last pause. */
bool tri_deferred_covers(struct span span);

/* In a pause: turns every thread's recent patches into work, and starts its next list. */
void tri_deferred_collect(void);

/* The rest needs the work lock. */
void tri_deferred_discard(void);
bool tri_deferred_is_pending(void);
/* Turns one patch's marked cells gray; false if there was none. */
bool tri_deferred_requeue_some(span_visitor *requeue);
void tri_deferred_visit_pending(span_visitor *visit);

#endif
