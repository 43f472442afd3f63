/* The read barrier of moving=on. It keeps the to-space invariant: the program computes only with
 * new addresses, though the heap may still hold old ones. read_plan.c decides, and lower/reads.c
 * emits. */
#ifndef TRICOLOR_READ_PLAN_H
#define TRICOLOR_READ_PLAN_H

#include "support/collections.h"
#include "support/pass.h"

enum { MOST_MERGED_READS = 8 };

/* Reads that share one test of the flag. Each dominates `before`, which dominates its uses. */
struct read_group {
  LLVMValueRef reads[MOST_MERGED_READS];
  unsigned count;
  LLVMValueRef before;
};

struct read_plan {
  ARRAY(struct read_group) groups; /* in reverse post-order */
  ARRAY(LLVMValueRef) healed;      /* reads that claim to give no old address */
  struct map early_tests;          /* null tests that come before their operand's barrier */
};

/* A read is a load, an atomic update, a masked load or a gather. Its first operand is the slot. */
bool is_masked_read(LLVMValueRef instruction);
/* Whether a copy's source could hold an old address. */
bool copy_needs_barrier(struct pass *pass, LLVMValueRef copy);
void plan_reads(struct pass *pass, LLVMValueRef function, struct read_plan *plan);

#endif
