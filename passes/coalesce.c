/* Merges the barriers that the colour analysis kept: over loops, along paths, and between
 * neighbours, which then share one phase test and one fence. */
#include "plan.h"

enum { LONGEST_GAP = 32 };

bool is_simple(const struct plan *plan, const struct write *write) {
  enum { LARGEST_WITHOUT_WINDOW = 64 };
  if (write->kind == WRITE_LANES || !write->size) return false;
  return plan->contract->window ? fits_window(plan, write->offset, write->size)
                                : write->size <= LARGEST_WITHOUT_WINDOW;
}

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

unsigned whole_words(const struct plan *plan, const struct write *write) {
  unsigned word = plan->pass->word_size;
  bool is_whole =
      write->alignment >= word && write->size % word == 0 && write->size <= MOST_WORDS * word;
  return is_whole ? (unsigned)(write->size / word) : 0;
}

bool stores_words(const struct plan *plan, const struct write *write) {
  if ((write->kind != WRITE_STORE && write->kind != WRITE_EXCHANGE) || !whole_words(plan, write))
    return false;
  LLVMTypeRef type = LLVMTypeOf(write_value(write));
  return LLVMGetTypeKind(type) != LLVMStructTypeKind &&
         LLVMGetTypeKind(type) != LLVMArrayTypeKind &&
         LLVMSizeOfTypeInBits(plan->pass->layout, type) == 8 * write->size;
}

bool shades_by_value(const struct plan *plan, const struct write *write) {
  return plan->barrier.shades_new && write->insertion == RULE_KEPT && stores_words(plan, write);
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
