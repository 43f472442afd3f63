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

/* The time until which a thread should wait before it allocates `size` more bytes, or 0. Where
 * faults are slow, many short waits spare the program a long fault of its own. */
uint64_t tri_prefault_admit(size_t size);
void tri_prefault_after_fork(void);

#endif
