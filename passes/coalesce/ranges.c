/* Gives a loop that fills a range one barrier, outside it, so that its body stays as it was.
 *
 * The loop must make no calls. Then it cannot allocate, unwind or jump away with the range open,
 * and its trip count is what it will really do. */
#include "coalesce/ranges.h"

#include "analysis/plan.h"
#include "analysis/rules.h"
#include "support/bridge.h"
#include "support/calls.h"
#include "support/collections.h"
#include "support/ir.h"
#include "support/options.h"

/* A sparser sweep would dirty cards that it never writes. */
enum { WIDEST_STEP = 256, MOST_RANGES_SEARCHED = 8 };

enum fitness { UNTESTED, FIT, UNFIT };

static bool is_plain_branch(LLVMValueRef terminator) {
  return LLVMIsABranchInst(terminator) || LLVMIsASwitchInst(terminator);
}

static bool is_call_free(struct loop *loop) {
  LLVMBasicBlockRef entry = loop_predecessor(loop);
  if (!entry || !is_plain_branch(LLVMGetBasicBlockTerminator(entry))) return false;
  size_t count = 0;
  const LLVMBasicBlockRef *blocks = loop_blocks(loop, &count);
  for (size_t i = 0; i < count; i++) {
    if (!is_plain_branch(LLVMGetBasicBlockTerminator(blocks[i]))) return false;
    EACH_INSTRUCTION (instruction, blocks[i])
      if (is_real_call(instruction)) return false;
  }
  return true;
}

static bool is_fit(struct map *fitness, struct loop *loop) {
  if (map_get(fitness, loop) == UNTESTED) map_set(fitness, loop, is_call_free(loop) ? FIT : UNFIT);
  return map_get(fitness, loop) == FIT;
}

/* The range's lowest address holds it, so the loop must really write there. Going up, that is the
 * first trip; going down, the last, which may leave early. */
static bool runs_on_every_trip(struct flow *flow, struct loop *loop, LLVMBasicBlockRef block,
                               bool even_the_last) {
  size_t count = 0;
  const LLVMBasicBlockRef *blocks = loop_blocks(loop, &count);
  for (size_t i = 0; i < count; i++) {
    LLVMValueRef last = LLVMGetBasicBlockTerminator(blocks[i]);
    for (unsigned edge = 0; edge < LLVMGetNumSuccessors(last); edge++) {
      LLVMBasicBlockRef next = LLVMGetSuccessor(last, edge);
      bool ends_trip = next == loop_header(loop) || (even_the_last && !loop_contains(loop, next));
      if (ends_trip && !flow_block_dominates(flow, block, blocks[i])) return false;
    }
  }
  return true;
}

/* An unrolled loop's stores, or those to an element's fields, share a range. */
static bool join_range(struct plan *plan, const struct range *new) {
  for (size_t back = 1; back <= plan->ranges.count && back <= MOST_RANGES_SEARCHED; back++) {
    struct range *range = &plan->ranges.items[plan->ranges.count - back];
    int64_t distance = 0;
    if (range->loop != new->loop || !range->is_certain || !new->is_certain ||
        !flow_sweep_distance(range->flow, &range->sweep, &new->sweep, &distance) ||
        distance < -WIDEST_STEP || distance > WIDEST_STEP)
      continue;
    if (distance < range->low) range->low = distance;
    if (distance + new->high > range->high) range->high = distance + new->high;
    return true;
  }
  return false;
}

static bool plan_range(struct plan *plan, struct map *fitness, const struct write *write) {
  LLVMBasicBlockRef block = LLVMGetInstructionParent(write->instruction);
  struct range range = {.flow = plan_flow(plan, LLVMGetBasicBlockParent(block)),
                        .high = (int64_t)write->size,
                        .site = write->instruction};
  range.loop = flow_loop(range.flow, block);
  if (!range.loop || !is_fit(fitness, range.loop) ||
      !flow_sweep(range.flow, write_address(write), block, &range.sweep) ||
      range.sweep.step < -WIDEST_STEP || range.sweep.step > WIDEST_STEP ||
      !runs_on_every_trip(range.flow, range.loop, block, range.sweep.step < 0))
    return false;
  range.is_certain = runs_on_every_trip(range.flow, range.loop, block, true);
  if (!join_range(plan, &range)) PUSH(plan->ranges, range);
  return true;
}

void plan_ranges(struct plan *plan) {
  /* libtricolor holds an open range. Another collector must be unable to pause inside the loop. */
  if (!plan->barrier.dirties_card ||
      (plan->pass->options.foreign && plan->contract->safepoints != SAFEPOINTS_CALLS))
    return;
  struct map fitness = {0};
  EACH (write, plan->writes)
    if (write->insertion == RULE_KEPT && write->size && write->size <= WIDEST_STEP &&
        (LLVMIsAPHINode(write->anchor) || LLVMIsAGetElementPtrInst(write->anchor)) &&
        !ir_has_attribute(ir_function_of(write->instruction), "optsize") &&
        plan_range(plan, &fitness, write))
      write->insertion = RULE_RANGE;
  map_release(&fitness);
}
