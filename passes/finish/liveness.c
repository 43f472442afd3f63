/* Walks back from each use of a value to its definition. */
#include "finish/liveness.h"

#include "support/bridge.h"
#include "support/collections.h"
#include "support/ir.h"
#include "support/pass.h"

struct block {
  LLVMBasicBlockRef block;
  size_t first_call, end_call;
  /* For the value being traced: its last use here, or the terminator if it is live on leaving. */
  LLVMValueRef traced, last_use;
  bool is_live_out;
};

struct liveness {
  struct call *calls;
  ARRAY(struct block) blocks;
  struct map block_numbers; /* from 1; unreachable blocks have none */
};

typedef ARRAY(struct block *) trail;

/* Notes a use by `user`, or on leaving the block if that is null. */
static void reach(struct liveness *liveness, trail *reached, LLVMValueRef value,
                  LLVMBasicBlockRef place, LLVMValueRef user) {
  size_t number = map_get(&liveness->block_numbers, place);
  if (!number) return;
  struct block *block = &liveness->blocks.items[number - 1];
  if (block->traced != value) {
    block->traced = value;
    block->last_use = user;
    block->is_live_out = false;
    PUSH(*reached, block);
  }
  block->is_live_out |= !user;
  if (!block->is_live_out && bridge_comes_before(block->last_use, user)) block->last_use = user;
}

static void note_live(struct liveness *liveness, const struct block *block, LLVMValueRef value,
                      bool defines) {
  for (size_t i = block->first_call; i < block->end_call; i++) {
    struct call *call = &liveness->calls[i];
    if (defines && !bridge_comes_before(value, call->instruction)) continue;
    if (!block->is_live_out && !bridge_comes_before(call->instruction, block->last_use)) return;
    PUSH(call->live, value);
  }
}

static void trace(struct liveness *liveness, LLVMValueRef value) {
  LLVMBasicBlockRef home = LLVMIsAInstruction(value) ? LLVMGetInstructionParent(value) : NULL;
  trail reached = {0};
  EACH_USE (use, value) {
    LLVMValueRef user = LLVMGetUser(use);
    if (!LLVMIsAPHINode(user))
      reach(liveness, &reached, value, LLVMGetInstructionParent(user), user);
    for (unsigned i = 0; LLVMIsAPHINode(user) && i < LLVMCountIncoming(user); i++)
      if (LLVMGetOperandUse(user, i) == use)
        reach(liveness, &reached, value, LLVMGetIncomingBlock(user, i), NULL);
  }
  for (size_t i = 0; i < reached.count; i++) {
    if (reached.items[i]->block == home) continue;
    EACH_USE (edge, LLVMBasicBlockAsValue(reached.items[i]->block))
      if (LLVMIsAInstruction(LLVMGetUser(edge)))
        reach(liveness, &reached, value, LLVMGetInstructionParent(LLVMGetUser(edge)), NULL);
  }
  EACH (block, reached) note_live(liveness, *block, value, (*block)->block == home);
  RELEASE(reached);
}

static void list_blocks(struct liveness *liveness, LLVMValueRef function, size_t calls) {
  LLVMBasicBlockRef *order = allocate_zeroed(LLVMCountBasicBlocks(function), sizeof *order);
  size_t count = flow_order(function, order), next = 0;
  for (size_t i = 0; i < count; i++) {
    size_t first = next;
    while (next < calls && LLVMGetInstructionParent(liveness->calls[next].instruction) == order[i])
      next++;
    PUSH(liveness->blocks,
         (struct block){.block = order[i], .first_call = first, .end_call = next});
    map_set(&liveness->block_numbers, order[i], liveness->blocks.count);
  }
  free((void *)order);
}

void find_live_values(struct pass *pass, struct call *calls, size_t count, value_filter *filter) {
  if (!count) return;
  LLVMValueRef function = ir_function_of(calls->instruction);
  struct liveness liveness = {.calls = calls};
  list_blocks(&liveness, function, count);
  for (LLVMValueRef value = LLVMGetFirstParam(function); value; value = LLVMGetNextParam(value))
    if (filter(pass, value)) trace(&liveness, value);
  EACH (block, liveness.blocks)
    EACH_INSTRUCTION (value, block->block)
      if (filter(pass, value)) trace(&liveness, value);
  RELEASE(liveness.blocks);
  map_release(&liveness.block_numbers);
}
