/* The pieces that barriers are built from. Each goes before the instruction `next`, with the
 * builder's source location, and may split its block. */
#ifndef TRICOLOR_EMIT_H
#define TRICOLOR_EMIT_H

#include "analysis/plan.h"
#include "support/pass.h"

/* Bytes that a barrier must cover. */
struct span {
  LLVMValueRef start, size;
  unsigned alignment;
};

/* Emits the start and size of what the write covers. */
struct span span_of(struct pass *pass, const struct write *write);
/* Moves the builder before `next`, and keeps its source location. */
void emit_at(struct pass *pass, LLVMValueRef next);
/* Word `index` of a scalar or vector whose size is a whole number of words. */
LLVMValueRef emit_word_of(struct pass *pass, LLVMValueRef value, unsigned index);
/* Loads word `index` at an aligned address, as a collector that runs beside the program must. */
LLVMValueRef emit_load_word(struct pass *pass, LLVMValueRef address, unsigned index);
LLVMValueRef emit_external_bytes(struct pass *pass, const char *name);
/* Defines `name`(start, size), once, to call `visit` on each `stride` bytes that the range touches.
 */
void emit_range_helper(struct pass *pass, const char *name, unsigned stride,
                       void (*visit)(struct pass *pass, LLVMValueRef address, LLVMValueRef next));

#endif
