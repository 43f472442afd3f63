/* Merges the barriers that the colour analysis kept: over loops, along paths, and between
 * neighbours, which then share one phase test and one fence. */
#include "coalesce/coalesce.h"

#include "analysis/plan.h"
#include "analysis/rules.h"
#include "coalesce/gray.h"
#include "coalesce/hoist.h"
#include "coalesce/ranges.h"
#include "support/bridge.h"
#include "support/calls.h"
#include "support/collections.h"
#include "support/ir.h"

enum { LONGEST_GAP = 32 };

static bool can_group(const struct plan *plan, const struct write *write) {
  return is_simple(plan, write) && write->kind != WRITE_FOREIGN && !write->counts &&
         !(plan->pass->options.foreign && ir_is_call(write->instruction));
}

/* Nothing between may collect, or leave before the group's barrier has run. */
static bool follows_closely(LLVMValueRef first, LLVMValueRef second) {
  for (int gap = 0; gap < LONGEST_GAP && first; gap++) {
    if (first == second) return true;
    if (is_real_call(first) || LLVMIsATerminatorInst(first)) return false;
    first = LLVMGetNextInstruction(first);
  }
  return false;
}

static bool is_known_before(LLVMValueRef value, LLVMValueRef point) {
  return !LLVMIsAInstruction(value) ||
         LLVMGetInstructionParent(value) != LLVMGetInstructionParent(point) ||
         bridge_comes_before(value, point);
}

/* What is shaded before the group's first write must exist by then. */
static bool is_ready(struct plan *plan, const struct write *write, const struct write *first) {
  if (write->deletion == RULE_KEPT && !is_known_before(write->anchor, first->instruction))
    return false;
  return !shades_by_value(plan, write) || is_known_before(write_value(write), first->instruction);
}

static void group_neighbours(struct plan *plan) {
  const struct write *first = NULL, *last = NULL;
  size_t members = 0;
  EACH (write, plan->writes) {
    if (!has_barrier(write) && !write->counts) continue;
    write->joins_previous =
        last && members < MOST_IN_GROUP && can_group(plan, last) && can_group(plan, write) &&
        follows_closely(last->instruction, write->instruction) && is_ready(plan, write, first);
    if (!write->joins_previous) first = write, members = 0;
    last = write;
    members++;
  }
}

void coalesce_writes(struct plan *plan) {
  if (!plan->pass->options.elide) return;
  plan_ranges(plan);
  if (!marks_before(plan)) {
    group_neighbours(plan);
    return;
  }
  remove_gray_marks(plan);
  hoist_marks(plan);
  /* A hoisted mark makes its anchor gray for callees and callers too. */
  if (plan->hoisted.count) remove_gray_marks(plan);
}
