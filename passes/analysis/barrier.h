/* What a kind of barrier does at `d->f = s`. The analysis reads the flags, and the lowering calls
 * the functions. Each kind is one file in barriers/. */
#ifndef TRICOLOR_ANALYSIS_BARRIER_H
#define TRICOLOR_ANALYSIS_BARRIER_H

#include <llvm-c/Core.h>
#include <stdbool.h>

struct pass;
struct plan;
struct span;
struct write;

struct barrier {
  bool shades_old;                        /* the deletion half */
  bool shades_new, regrays, dirties_card; /* the insertion half is one of these */
  bool counts;

  /* If it shades: emits what precedes a write. The builder is where code runs only while marking.
   */
  void (*shade_before)(struct plan *plan, const struct write *write);
  /* If it has an insertion half: emits it before `next`, for spans that have just been written. */
  void (*after_writes)(struct pass *pass, const struct span *spans, size_t count,
                       LLVMValueRef next);
  /* If it counts: does so for a write of whole words. May replace the write's instruction. */
  void (*count)(struct plan *plan, struct write *write);
};

#endif
