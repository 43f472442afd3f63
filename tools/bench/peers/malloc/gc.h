/* Stands in for <gc.h>, so that the same programs run on malloc and free. Unlike a collector, it
 * does not clear memory. */
#ifndef MALLOC_GC_H
#define MALLOC_GC_H

#include <stdlib.h>
#include <string.h>

#define MUST_FREE 1
#define GC_INIT() ((void)0)
#define GC_MALLOC malloc
#define GC_MALLOC_ATOMIC malloc
#define GC_REALLOC realloc
#define GC_STRDUP strdup
#define GC_FREE free

#endif
