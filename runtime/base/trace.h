/* The `trace` file, of Chrome trace events. */
#ifndef TRICOLOR_BASE_TRACE_H
#define TRICOLOR_BASE_TRACE_H

#include "base/base.h"

void tri_trace_start(int file);
/* These events last from `start` until now. */
void tri_trace_span(const char *name, uint64_t start);
void tri_trace_cycle(const char *name, uint64_t start, size_t used, size_t marked);
void tri_trace_stop(bool complete);

#endif
