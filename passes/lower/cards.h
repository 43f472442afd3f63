/* Card marks, and the ranges that stand in for many. */
#ifndef TRICOLOR_LOWER_CARDS_H
#define TRICOLOR_LOWER_CARDS_H

#include "lower/emit.h"
#include "support/pass.h"

void emit_card_mark(struct pass *pass, LLVMValueRef address, LLVMValueRef next);
/* After a write: the fence that the cleaning mode needs, then the spans' marks. */
void emit_late_marks(struct pass *pass, const struct span *spans, size_t count, LLVMValueRef next);
/* Holds a span, however large, until it is closed. Returns the struct tri_range. */
LLVMValueRef emit_open_range(struct pass *pass, struct span span, LLVMValueRef next);
void emit_close_range(struct pass *pass, LLVMValueRef range);

#endif
