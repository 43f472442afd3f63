/* Procedures that see each dead object of a kind before its memory is reused. */
#ifndef GC_DISCLAIM_H
#define GC_DISCLAIM_H

#include "gc.h"

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* It runs with the allocation lock held. A result other than zero keeps the object for now. */
typedef int (*GC_disclaim_proc)(void *object);
void GC_register_disclaim_proc(int kind, GC_disclaim_proc procedure, int marks_from_all);

struct GC_finalizer_closure {
  GC_finalization_proc proc;
  void *cd;
};
void GC_init_finalized_malloc(void);
void *GC_finalized_malloc(size_t size, const struct GC_finalizer_closure *closure);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif
#endif
