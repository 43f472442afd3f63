/* Only cost depends on the answer: if both the anchor and its copy stay live, that takes a move. */
#include "coalesce/handover.h"

#include "support/ir.h"

enum { MOST_USES = 16, DEPTH = 2 };

static bool runs_first(struct flow *flow, LLVMValueRef first, LLVMValueRef second) {
  LLVMBasicBlockRef from = LLVMGetInstructionParent(first), to = LLVMGetInstructionParent(second);
  return from == to ? bridge_comes_before(first, second) : flow_block_dominates(flow, from, to);
}

/* Code generation folds an address into its accesses, which then use the anchor themselves. */
static bool is_done_with(struct flow *flow, LLVMValueRef user, const struct write *write,
                         int depth) {
  if (user == write->instruction) return true;
  if (!runs_first(flow, user, write->instruction)) return false;
  if (!LLVMIsAGetElementPtrInst(user)) return true;
  EACH_USE (use, user)
    if (!depth || !is_done_with(flow, LLVMGetUser(use), write, depth - 1)) return false;
  return true;
}

bool can_hand_over(struct flow *flow, const struct write *write, struct users *later) {
  LLVMBasicBlockRef block = LLVMGetInstructionParent(write->instruction);
  if (!LLVMIsAInstruction(write->anchor)) return false;
  LLVMBasicBlockRef home = LLVMGetInstructionParent(write->anchor);
  if (home == block || flow_loop(flow, home) != flow_loop(flow, block)) return false;
  int uses = 0;
  EACH_USE (use, write->anchor) {
    LLVMValueRef user = LLVMGetUser(use);
    if (++uses > MOST_USES || LLVMIsAPHINode(user)) return false;
    if (user != write->instruction && runs_first(flow, write->instruction, user))
      PUSH(later->list, user);
    else if (!is_done_with(flow, user, write, DEPTH))
      return false;
  }
  return true;
}
