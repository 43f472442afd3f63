/* Finalization at exit. */
#ifndef GC_JAVAXFC_H
#define GC_JAVAXFC_H

#include "gc.h"

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* Runs every finalizer, whether or not its object is reachable, until none is left. */
void GC_finalize_all(void);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif
#endif
