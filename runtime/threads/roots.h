/* Where references lie outside the heap. The visitors run only in pauses. */
#ifndef TRICOLOR_ROOTS_H
#define TRICOLOR_ROOTS_H

#include "base/base.h"

void tri_roots_start(void);
/* Leaves a range of the globals or added ranges unscanned. */
void tri_exclude_roots(struct span range);
/* With the heap locked: whether they start among the globals, or reach into an added range. */
bool tri_roots_touch(struct span frames);

/* Calls `function` while no library can be loaded or unloaded. */
void tri_roots_with_libraries_fixed(void (*function)(void *), void *argument);
/* Gives stacks and registers to the first visitor, and all other roots to the second. */
void tri_roots_visit(span_visitor *visit_stack, span_visitor *visit);

#endif
