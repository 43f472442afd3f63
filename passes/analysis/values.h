/* What a value may carry into memory. Its colours are a set of these. */
#ifndef TRICOLOR_ANALYSIS_VALUES_H
#define TRICOLOR_ANALYSIS_VALUES_H

#include "analysis/plan.h"
#include "support/solver.h"

enum {
  VALUE_ANY = 1,      /* any reference; if it is narrow, a piece of one */
  VALUE_FRESH = 2,    /* an object that this thread allocated */
  VALUE_SPLIT = 4,    /* low bits cut from a word */
  VALUE_COPIED = 8,   /* a narrow value as it came from memory */
  VALUE_POINTER = 16, /* some of it was plainly a reference */
  VALUE_SCALED = 32,  /* a word that has been shifted up by a few bits, once */
  VALUE_UPPER = 64,   /* a piece from the upper half of a word */
};
void describe_value(struct solver *solver, LLVMValueRef value);
/* Those of the written value's colours that can leave a reference in memory. */
unsigned written_colours(struct plan *plan, const struct write *write);

#endif
