#include "analysis/paths.h"

#include "analysis/plan.h"
#include "support/collections.h"
#include "support/ir.h"

/* Bounds each search, so that the pass stays linear. */
enum { MOST_INSTRUCTIONS = 512 };

struct search {
  ARRAY(LLVMValueRef) pending; /* the ends of stretches still to be walked, backwards */
  struct map seen;
};

static void enter_predecessors(struct search *search, LLVMBasicBlockRef block) {
  LLVMUseRef use = LLVMGetFirstUse(LLVMBasicBlockAsValue(block));
  while ((block = next_predecessor(&use))) {
    if (!map_get(&search->seen, block)) PUSH(search->pending, LLVMGetBasicBlockTerminator(block));
    map_set(&search->seen, block, true);
  }
}

static void step_back(struct search *search, LLVMValueRef instruction) {
  LLVMValueRef previous = LLVMGetPreviousInstruction(instruction);
  if (previous)
    PUSH(search->pending, previous);
  else
    enter_predecessors(search, LLVMGetInstructionParent(instruction));
}

bool path_is_clear(struct plan *plan, LLVMValueRef from, const struct write *to, obstacle *test) {
  struct search search = {0};
  bool clear = true;
  step_back(&search, to->instruction);
  for (size_t budget = MOST_INSTRUCTIONS; clear && search.pending.count; budget--) {
    LLVMValueRef instruction = search.pending.items[--search.pending.count];
    clear = budget && (instruction == from || !test(plan, instruction, to));
    if (instruction != from) step_back(&search, instruction);
  }
  RELEASE(search.pending);
  map_release(&search.seen);
  return clear;
}
