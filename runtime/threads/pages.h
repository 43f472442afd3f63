/* Finds the pages of a stack that were ever touched. The others hold no references, and reading
 * them would cost a fault each. Both functions are for pauses. */
#ifndef TRICOLOR_THREADS_PAGES_H
#define TRICOLOR_THREADS_PAGES_H

#include "base/base.h"

/* Visits the touched parts of [start, end), or all of it if the kernel does not say. */
void tri_pages_visit_touched(uintptr_t start, uintptr_t end, span_visitor *visit);
/* Call it after the last visit. */
void tri_pages_close(void);

#endif
