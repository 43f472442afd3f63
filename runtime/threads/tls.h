/* Finds threads' thread-local variables. */
#ifndef TRICOLOR_THREADS_TLS_H
#define TRICOLOR_THREADS_TLS_H

#include "threads/thread.h"

struct span tri_static_tls(uintptr_t thread_pointer);
/* Visits a span of a thread's memory, but for its runs, whose cursors point at free cells. */
void tri_visit_thread_memory(const struct thread *thread, uintptr_t start, uintptr_t end,
                             span_visitor *visit);
/* Visits a thread's block of one module, if that lies outside its static area. */
void tri_tls_visit(const struct thread *thread, size_t module, size_t size, span_visitor *visit);

#endif
