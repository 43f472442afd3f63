/* Questions about the code between a definition and a write. */
#include "plan.h"

/* Bounds each search, so that the pass stays linear. */
enum { MOST_INSTRUCTIONS = 512, MOST_STEPS = 32 };

LLVMBasicBlockRef next_predecessor(LLVMUseRef *use) {
  while (*use) {
    LLVMValueRef user = LLVMGetUser(*use);
    *use = LLVMGetNextUse(*use);
    if (LLVMIsAInstruction(user)) return LLVMGetInstructionParent(user);
  }
  return NULL;
}

bool returns_twice(LLVMValueRef instruction) {
  return ir_is_call(instruction) &&
         (bridge_returns_twice(instruction) ||
          ir_starts_with(ir_callee_name(instruction), "llvm.eh.sjlj.setjmp"));
}

bool is_real_call(LLVMValueRef instruction) {
  if (!ir_is_call(instruction)) return false;
  const char *name = ir_callee_name(instruction);
  return !ir_starts_with(name, "llvm.") || ir_starts_with(name, "llvm.experimental.gc.") ||
         !bridge_falls_through(instruction);
}

LLVMValueRef base_object(LLVMValueRef pointer, bool inbounds_only) {
  for (int steps = 0; steps < MOST_STEPS; steps++) {
    bool is_step =
        LLVMIsAGetElementPtrInst(pointer) ||
        (LLVMIsAConstantExpr(pointer) && LLVMGetConstOpcode(pointer) == LLVMGetElementPtr);
    if (!is_step || (inbounds_only && !LLVMIsInBounds(pointer))) break;
    pointer = LLVMGetOperand(pointer, 0);
  }
  return pointer;
}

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
