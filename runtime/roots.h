/* Where references lie outside the heap. The visitors run only in pauses. */
#ifndef TRICOLOR_ROOTS_H
#define TRICOLOR_ROOTS_H

#include "thread.h"

void tri_roots_start(void);
/* Leaves a range of the globals or added ranges unscanned. */
void tri_exclude_roots(struct span range);

/* Calls `function` while no library can be loaded or unloaded. */
void tri_roots_with_libraries_fixed(void (*function)(void *), void *argument);
/* Gives stacks and registers to the first visitor, and all other roots to the second. */
void tri_roots_visit(span_visitor *visit_stack, span_visitor *visit);

struct span tri_static_tls(uintptr_t thread_pointer);
/* Visits a span of a thread's memory, but for its runs, whose cursors point at free cells. */
void tri_visit_thread_memory(const struct thread *thread, uintptr_t start, uintptr_t end,
                             span_visitor *visit);
void tri_stacks_visit(span_visitor *visit);
/* The arguments and results of threads that have not started, or have not been joined. */
void tri_births_visit(span_visitor *visit);
void tri_births_forget(void);
/* Whether an address is in a fiber's stack. It needs the heap locked. */
bool tri_is_in_fiber(uintptr_t address);

#endif
