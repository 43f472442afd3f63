/* The pieces of the barriers that act only while marking. */
#ifndef TRICOLOR_LOWER_SHADES_H
#define TRICOLOR_LOWER_SHADES_H

#include "lower/emit.h"
#include "support/pass.h"

/* Leaves the builder where code runs only while marking. */
void emit_if_marking(struct pass *pass, LLVMValueRef next);
void emit_shade(struct pass *pass, LLVMValueRef word);
void emit_shade_span(struct pass *pass, struct span span);
void emit_regray(struct pass *pass, struct span span);

#endif
