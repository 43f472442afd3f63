#ifndef CHURN_H
#define CHURN_H

#include "../../programs/core/Inputs/check.h"

#include <gc.h>
#include <string.h>

/* Runs minor cycles, and writes over what they free. */
__attribute__((noinline, unused)) static void churn(void) {
  scrub_stack();
  for (size_t i = 0; i < 30000; i++) {
    size_t size = 8 + i % 30 * 8;
    void *volatile litter = memset(i & 32 ? GC_MALLOC(size) : GC_MALLOC_ATOMIC(size), 0x55, size);
    (void)litter;
  }
}

__attribute__((unused)) static void *allocate(size_t size) { return GC_MALLOC(size); }
__attribute__((unused)) static void *reallocate(void *old, size_t size) {
  return GC_REALLOC(old, size);
}
__attribute__((unused)) static void drop(void *old) { (void)old; }

#endif
