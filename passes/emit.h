/* The pieces that lower.c builds barriers from. Each goes before the instruction `next`, with the
 * builder's source location, and may split its block. */
#ifndef TRICOLOR_EMIT_H
#define TRICOLOR_EMIT_H

#include "plan.h"

/* Bytes that a barrier must cover. */
struct span {
  LLVMValueRef start, size;
  unsigned alignment;
};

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

/* ---- fences.c */

enum fence { FENCE_COMPILER, FENCE_STORE_STORE, FENCE_STORE_LOAD };
void emit_fence(struct pass *pass, enum fence fence);

/* ---- cards.c */

void emit_card_mark(struct pass *pass, LLVMValueRef address, LLVMValueRef next);
/* After a write: the fence that the cleaning mode needs, then the spans' marks. */
void emit_late_marks(struct pass *pass, const struct span *spans, size_t count, LLVMValueRef next);
/* Holds a span, however large, until it is closed. Returns the struct tri_range. */
LLVMValueRef emit_open_range(struct pass *pass, struct span span, LLVMValueRef next);
void emit_close_range(struct pass *pass, LLVMValueRef range);
void lower_ranges(struct plan *plan);

/* ---- shades.c */

/* Leaves the builder where code runs only while marking. */
void emit_if_marking(struct pass *pass, LLVMValueRef next);
void emit_shade(struct pass *pass, LLVMValueRef word);
void emit_shade_span(struct pass *pass, struct span span);
void emit_regray(struct pass *pass, struct span span);

/* ---- counts.c. May replace the write's instruction. */

void lower_counts(struct plan *plan, struct write *write);

/* ---- rewrite.c: writes that no inline barrier can cover as they stand */

void expand_gc_intrinsics(struct pass *pass);
/* Hands the whole write to libtricolor, and deletes it. */
void rewrite_as_call(struct plan *plan, const struct write *write);
/* Replaces the write by a loop over its lanes, and returns the loop's store. */
struct write rewrite_as_lanes(struct plan *plan, const struct write *write);
/* Has a loop do a copy or fill if it is of whole words, and returns the loop's store. */
struct write rewrite_as_words(struct plan *plan, const struct write *write);

/* ---- claims.c */

/* Records the write's rules for the verifier and, under check=on, checks them. */
void emit_claims(struct plan *plan, const struct write *write, LLVMValueRef witness);

#endif
