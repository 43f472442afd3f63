/* Moves an anchor's marks up the dominator tree, to where they run least often: out of a loop, or
 * from several branches to their fork. A mark is harmless on any address, but frequencies are only
 * estimates, so it goes onto a path that never writes only to leave a loop. It is never moved down,
 * so no early exit can skip it. */
#include "coalesce/hoist.h"

#include "analysis/plan.h"
#include "analysis/rules.h"
#include "support/bridge.h"
#include "support/collections.h"
#include "support/ir.h"

/* Bounds the climb from each mark, so that the pass stays linear. */
enum { MOST_LEVELS = 64 };
/* What a mark's bytes of code cost, in marks run for each call of its function. It only breaks
 * ties: a mark never moves to where it would run more often. */
static const double SIZE_COST = 0.1;

struct candidate {
  LLVMBasicBlockRef block;
  LLVMValueRef anchor, site;
  enum side side;
  size_t parent; /* 1 + the index of the candidate above */
  size_t waiting_children;
  double cost_below; /* of the cheapest way to cover the marks under this block */
  double runs_below; /* of the marks in that way */
  bool has_mark, is_cheaper;
  bool leaves_loop; /* one of those marks is in a loop that this block is not in */
};

struct hoister {
  struct plan *plan;
  struct flow *flow;
  struct map index[2]; /* by side: an anchor and a block to 1 + the candidate's index */
  ARRAY(struct candidate) candidates;
};

static bool can_hold_mark(LLVMValueRef anchor, LLVMBasicBlockRef block) {
  return block && LLVMGetBasicBlockTerminator(block) != anchor;
}

static bool defines(LLVMBasicBlockRef block, LLVMValueRef anchor) {
  return LLVMIsAInstruction(anchor) && LLVMGetInstructionParent(anchor) == block;
}

static void add_chain(struct hoister *hoister, const struct write *write) {
  enum side side = side_of(write);
  LLVMBasicBlockRef block = LLVMGetInstructionParent(write->instruction);
  size_t child = 0;
  for (int level = 0; level < MOST_LEVELS; level++) {
    size_t known = map_get_pair(&hoister->index[side], write->anchor, block), index = known;
    if (!known) {
      PUSH(hoister->candidates,
           (struct candidate){block, write->anchor, write->instruction, side, .parent = 0});
      map_set_pair(&hoister->index[side], write->anchor, block, index = hoister->candidates.count);
    }
    if (child) {
      hoister->candidates.items[child - 1].parent = index;
      hoister->candidates.items[index - 1].waiting_children++;
    } else {
      hoister->candidates.items[index - 1].has_mark = true;
    }
    if (known || defines(block, write->anchor)) return;
    block = flow_immediate_dominator(hoister->flow, block);
    if (!can_hold_mark(write->anchor, block)) return;
    child = index;
  }
}

static bool is_marked_in(struct hoister *hoister, const struct candidate *like,
                         LLVMBasicBlockRef block) {
  size_t index = map_get_pair(&hoister->index[like->side], like->anchor, block);
  const struct candidate *found = index ? &hoister->candidates.items[index - 1] : NULL;
  return found && (found->has_mark || found->is_cheaper);
}

/* Whether every way on from the candidate meets a mark that it would replace, or is an error. */
static bool is_inevitable(struct hoister *hoister, const struct candidate *candidate) {
  LLVMBasicBlockRef blocks[MOST_LEVELS] = {candidate->block};
  size_t count = 1;
  for (size_t next = 0; next < count; next++) {
    LLVMValueRef last = LLVMGetBasicBlockTerminator(blocks[next]);
    if (LLVMIsAReturnInst(last)) return false;
    for (unsigned i = 0; i < (LLVMIsAInvokeInst(last) ? 1 : LLVMGetNumSuccessors(last)); i++) {
      LLVMBasicBlockRef block = LLVMGetSuccessor(last, i);
      if (block == candidate->block ||
          !flow_block_dominates(hoister->flow, candidate->block, block))
        return false;
      size_t known = 0;
      while (known < count && blocks[known] != block) known++;
      if (known < count || is_marked_in(hoister, candidate, block)) continue;
      if (count == MOST_LEVELS) return false;
      blocks[count++] = block;
    }
  }
  return true;
}

static bool is_in_deeper_loop(struct flow *flow, LLVMBasicBlockRef block, LLVMBasicBlockRef above) {
  struct loop *loop = flow_loop(flow, block);
  return loop && !loop_contains(loop, above);
}

/* Prices a candidate whose children are priced, and then each ancestor that was waiting for it. */
static void price(struct hoister *hoister, struct candidate *candidate) {
  while (!candidate->waiting_children) {
    candidate->waiting_children = SIZE_MAX;
    if (!candidate->parent && candidate->has_mark) return;
    double runs = flow_frequency(hoister->flow, candidate->block), here = runs + SIZE_COST;
    candidate->is_cheaper = !candidate->has_mark && here < 0.999 * candidate->cost_below &&
                            runs <= 1.001 * candidate->runs_below &&
                            (candidate->leaves_loop || is_inevitable(hoister, candidate));
    if (!candidate->parent) return;
    struct candidate *parent = &hoister->candidates.items[candidate->parent - 1];
    bool is_here = candidate->has_mark || candidate->is_cheaper;
    parent->cost_below += is_here ? here : candidate->cost_below;
    parent->runs_below += is_here ? runs : candidate->runs_below;
    parent->leaves_loop |= (!is_here && candidate->leaves_loop) ||
                           is_in_deeper_loop(hoister->flow, candidate->block, parent->block);
    parent->waiting_children--;
    candidate = parent;
  }
}

static bool is_under_a_mark(struct hoister *hoister, const struct candidate *candidate) {
  for (int level = 0; candidate->parent && level < MOST_LEVELS; level++) {
    candidate = &hoister->candidates.items[candidate->parent - 1];
    if (candidate->is_cheaper) return true;
  }
  return false;
}

static bool can_hoist(struct plan *plan, const struct write *write) {
  return needs_early_mark(plan, write) && can_share(plan, write->anchor) &&
         !defines(LLVMGetInstructionParent(write->instruction), write->anchor);
}

/* A lone mark outside any loop is already where it runs least, and needs no frequencies. */
static void add_chains(struct hoister *hoister, struct write *first, struct write *end) {
  struct map marks = {0};
  for (struct write *write = first; write < end; write++)
    if (can_hoist(hoister->plan, write))
      map_set(&marks, write->anchor, map_get(&marks, write->anchor) + 1);
  for (struct write *write = first; write < end; write++)
    if (can_hoist(hoister->plan, write) &&
        (map_get(&marks, write->anchor) > 1 ||
         flow_loop(hoister->flow, LLVMGetInstructionParent(write->instruction))))
      add_chain(hoister, write);
  map_release(&marks);
}

/* A mark is counted at the line where it runs, if the block has one. */
static LLVMValueRef site_of(const struct candidate *candidate) {
  for (LLVMValueRef at = LLVMGetBasicBlockTerminator(candidate->block); at;
       at = LLVMGetPreviousInstruction(at))
    if (LLVMGetDebugLocLine(at)) return at;
  return candidate->site;
}

static void hoist_in_function(struct plan *plan, struct write *first, struct write *end) {
  LLVMValueRef function = ir_function_of(first->instruction);
  if (map_get(&plan->setjmps, function)) return;
  struct hoister hoister = {.plan = plan, .flow = plan_flow(plan, function)};
  add_chains(&hoister, first, end);
  EACH (candidate, hoister.candidates) price(&hoister, candidate);
  EACH (candidate, hoister.candidates) {
    if (!candidate->is_cheaper || is_under_a_mark(&hoister, candidate)) continue;
    PUSH(plan->hoisted,
         (struct hoisted_mark){LLVMGetBasicBlockTerminator(candidate->block), candidate->anchor,
                               candidate->side, site_of(candidate), false});
    share_anchor(plan, candidate->anchor);
  }
  for (struct write *write = first; write < end; write++) {
    if (!can_hoist(plan, write)) continue;
    size_t index = map_get_pair(&hoister.index[side_of(write)], write->anchor,
                                LLVMGetInstructionParent(write->instruction));
    if (index && is_under_a_mark(&hoister, &hoister.candidates.items[index - 1]))
      write->insertion = RULE_HOISTED;
  }
  map_release(&hoister.index[ABOVE]);
  map_release(&hoister.index[BELOW]);
  RELEASE(hoister.candidates);
}

void hoist_marks(struct plan *plan) {
  struct write *end = plan->writes.items + plan->writes.count;
  for (struct write *first = plan->writes.items, *next = first; first < end; first = next) {
    while (next < end && ir_function_of(next->instruction) == ir_function_of(first->instruction))
      next++;
    hoist_in_function(plan, first, next);
  }
}
