/* While the heap grows, the marker thread takes the page faults that lie ahead of it. A huge page's
 * first touch can take milliseconds in a virtual machine. Nothing here affects soundness. */
#ifndef TRICOLOR_PREFAULT_H
#define TRICOLOR_PREFAULT_H

#include "base/base.h"

/* For allocating threads: true if the heap has grown, and there are now pages to touch. */
bool tri_prefault_plan(void);
bool tri_prefault_is_due(void);
/* For the marker thread, holding no lock: touches one page. */
void tri_prefault_step(void);
bool tri_prefault_is_busy(void);

/* Whether the heap is about to grow into the page being touched. Many short waits then spare the
 * program one long fault. */
bool tri_prefault_is_close(void);
void tri_prefault_wait(void);
void tri_prefault_after_fork(void);

#endif
