/* "Already gray": removes a card mark if, on every path, the same anchor has been marked before.
 *
 * Gray never wears off (see analysis/plan.h), so this is a search backwards from the mark for a way
 * in that passes no other. The search follows the anchor through phis and selects, from a parameter
 * to the callers, and from a call's result into the callee. A call counts as a mark of an argument
 * that its callee always marks. */
#include "coalesce/gray.h"

#include "analysis/may_be_black.h"
#include "analysis/plan.h"
#include "analysis/rules.h"
#include "support/bridge.h"
#include "support/calls.h"
#include "support/collections.h"
#include "support/ir.h"
#include "support/solver.h"

/* Bounds each search, so that the pass stays linear. */
enum { MOST_VISITS = 1024 };

enum verdict { UNSEEN, GRAY, MAY_BE_BLACK, FIRST_SEARCH };

/* An anchor on entry to a block, or at its own definition if `block` is null. */
struct point {
  LLVMValueRef anchor;
  LLVMBasicBlockRef block;
  size_t parent; /* the point that needs this one to be gray */
};

struct grays {
  struct plan *plan;
  struct map first_mark[2]; /* by side: an anchor and a block to the first instruction to mark it */
  struct map verdicts[2];   /* by side: a point to its verdict, or to the last search to see it */
  ARRAY(LLVMValueRef) parameters; /* marked, and not yet summarised */
  struct map is_pending, is_summarised[2];

  /* The search in progress. */
  ARRAY(struct point) points;
  ARRAY(LLVMValueRef) relied_on; /* anchors whose marks it met */
  size_t current, search;
  enum side side;
  bool stays_in_function, failed;
};

static void add_mark(struct grays *grays, LLVMValueRef anchor, enum side side, LLVMValueRef at) {
  if (!can_share(grays->plan, anchor)) return;
  LLVMBasicBlockRef block = LLVMGetInstructionParent(at);
  LLVMValueRef first = (LLVMValueRef)map_get_pair(&grays->first_mark[side], anchor, block);
  if (!first || bridge_comes_before(at, first))
    map_set_pair(&grays->first_mark[side], anchor, block, (size_t)at);
  if (!LLVMIsAArgument(anchor) || map_get(&grays->is_pending, anchor)) return;
  map_set(&grays->is_pending, anchor, true);
  PUSH(grays->parameters, anchor);
}

static void need(struct grays *grays, LLVMValueRef anchor, LLVMBasicBlockRef block) {
  size_t verdict = map_get_pair(&grays->verdicts[grays->side], anchor, block);
  if (verdict == MAY_BE_BLACK) grays->failed = true;
  if (verdict == GRAY || verdict == grays->search || grays->failed) return;
  map_set_pair(&grays->verdicts[grays->side], anchor, block, grays->search);
  PUSH(grays->points, (struct point){anchor, block, grays->current});
}

static LLVMBasicBlockRef home_of(LLVMValueRef anchor) {
  return LLVMIsAArgument(anchor) ? LLVMGetEntryBasicBlock(LLVMGetParamParent(anchor))
                                 : LLVMGetInstructionParent(anchor);
}

/* The anchor must be gray just before `point`, or at the end of the block if that is null. */
static void need_in_block(struct grays *grays, LLVMValueRef anchor, LLVMBasicBlockRef block,
                          LLVMValueRef point) {
  if (!can_share(grays->plan, anchor)) {
    need(grays, anchor, NULL);
    return;
  }
  LLVMValueRef mark = (LLVMValueRef)map_get_pair(&grays->first_mark[grays->side], anchor, block);
  LLVMValueRef setjmp_call = (LLVMValueRef)map_get(&grays->plan->setjmps, block);
  if (mark && (!point || bridge_comes_before(mark, point)) &&
      (!setjmp_call || bridge_comes_before(setjmp_call, mark)))
    PUSH(grays->relied_on, anchor);
  else if (setjmp_call)
    grays->failed = true;
  else
    need(grays, anchor, block == home_of(anchor) ? NULL : block);
}

static void need_before(struct grays *grays, LLVMValueRef anchor, LLVMValueRef point) {
  need_in_block(grays, anchor, LLVMGetInstructionParent(point), point);
}

static void need_at_returns(struct grays *grays, LLVMValueRef function, LLVMValueRef anchor) {
  EACH_BLOCK (block, function) {
    LLVMValueRef last = LLVMGetBasicBlockTerminator(block);
    if (LLVMIsAReturnInst(last))
      need_before(grays, anchor ? anchor : LLVMGetOperand(last, 0), last);
  }
}

static bool is_born_gray(struct grays *grays, LLVMValueRef anchor) {
  unsigned places = solve(&grays->plan->destinations, anchor);
  if (may_be_black(grays->plan, places)) return false;
  share_fresh_path(grays->plan, anchor);
  return true;
}

static void visit_definition(struct grays *grays, LLVMValueRef anchor) {
  if (!grays->stays_in_function && is_born_gray(grays, anchor)) return;
  if (grays->stays_in_function || !can_share(grays->plan, anchor)) {
    grays->failed = true;
  } else if (LLVMIsAPHINode(anchor)) {
    for (unsigned i = 0; i < LLVMCountIncoming(anchor) && !grays->failed; i++)
      need_in_block(grays, LLVMGetIncomingValue(anchor, i), LLVMGetIncomingBlock(anchor, i), NULL);
  } else if (LLVMIsASelectInst(anchor)) {
    need_before(grays, LLVMGetOperand(anchor, 1), anchor);
    need_before(grays, LLVMGetOperand(anchor, 2), anchor);
  } else if (LLVMIsAArgument(anchor) && has_known_callers(LLVMGetParamParent(anchor))) {
    unsigned index = parameter_index(anchor);
    EACH_USE (use, LLVMGetParamParent(anchor))
      need_before(grays, LLVMGetOperand(LLVMGetUser(use), index), LLVMGetUser(use));
  } else if (known_callee(anchor)) {
    need_at_returns(grays, known_callee(anchor), NULL);
  } else {
    grays->failed = true;
  }
}

static void visit(struct grays *grays, struct point point) {
  if (!point.block) {
    visit_definition(grays, point.anchor);
    return;
  }
  LLVMUseRef use = LLVMGetFirstUse(LLVMBasicBlockAsValue(point.block));
  for (LLVMBasicBlockRef block; !grays->failed && (block = next_predecessor(&use));)
    need_in_block(grays, point.anchor, block, NULL);
}

static void begin_search(struct grays *grays, enum side side) {
  grays->points.count = grays->relied_on.count = 0;
  grays->current = SIZE_MAX;
  grays->search++;
  grays->side = side;
  grays->failed = false;
}

static void set_verdict(struct grays *grays, const struct point *point, enum verdict verdict) {
  map_set_pair(&grays->verdicts[grays->side], point->anchor, point->block, verdict);
}

/* Whether all that the search needs is gray. */
static bool finish_search(struct grays *grays) {
  for (size_t next = 0; next < grays->points.count && !grays->failed; next++) {
    grays->current = next;
    grays->failed = next > MOST_VISITS;
    if (!grays->failed) visit(grays, grays->points.items[next]);
  }
  if (!grays->failed) {
    EACH (point, grays->points) set_verdict(grays, point, GRAY);
    EACH (anchor, grays->relied_on) share_anchor(grays->plan, *anchor);
  } else if (!grays->stays_in_function) {
    for (size_t i = grays->current; i != SIZE_MAX; i = grays->points.items[i].parent)
      set_verdict(grays, &grays->points.items[i], MAY_BE_BLACK);
  }
  return !grays->failed;
}

static bool is_gray_before(struct grays *grays, LLVMValueRef anchor, enum side side,
                           LLVMValueRef point) {
  begin_search(grays, side);
  need_before(grays, anchor, point);
  return finish_search(grays);
}

/* If a function always marks a parameter, each call of it marks the caller's own copy. */
static void summarise(struct grays *grays, LLVMValueRef parameter, enum side side) {
  LLVMValueRef function = LLVMGetParamParent(parameter);
  if (map_get(&grays->is_summarised[side], parameter) || !bridge_is_exact(function) ||
      solve(&grays->plan->destinations, parameter) == PLACE_ROOT) /* as a byval copy is */
    return;
  begin_search(grays, side);
  need_at_returns(grays, function, parameter);
  if (!finish_search(grays)) return;
  map_set(&grays->is_summarised[side], parameter, true);
  unsigned index = parameter_index(parameter);
  EACH_USE (use, function) {
    LLVMValueRef call = LLVMGetUser(use);
    if (LLVMIsACallInst(call) && known_callee(call) == function)
      add_mark(grays, LLVMGetOperand(call, index), side, call);
  }
}

static void add_all_marks(struct grays *grays) {
  struct plan *plan = grays->plan;
  /* A write that runs shows that a mark at its anchor fell in the object, which then has both sides
   * covered. */
  EACH (write, plan->writes) {
    if (!needs_early_mark(plan, write) && write->insertion != RULE_ALREADY_GRAY &&
        write->insertion != RULE_HOISTED)
      continue;
    if (side_of(write) == ABOVE || depth_of_low_mark(plan->pass) == 1)
      add_mark(grays, write->anchor, ABOVE, write->instruction);
    add_mark(grays, write->anchor, BELOW, write->instruction);
  }
  EACH (mark, plan->hoisted) add_mark(grays, mark->anchor, mark->side, mark->before);
  grays->stays_in_function = true;
  while (grays->parameters.count) {
    LLVMValueRef parameter = grays->parameters.items[--grays->parameters.count];
    map_set(&grays->is_pending, parameter, false);
    summarise(grays, parameter, ABOVE);
    summarise(grays, parameter, BELOW);
  }
  grays->stays_in_function = false;
}

void remove_gray_marks(struct plan *plan) {
  struct grays grays = {.plan = plan, .search = FIRST_SEARCH};
  add_all_marks(&grays);
  EACH (write, plan->writes)
    if (needs_early_mark(plan, write) &&
        is_gray_before(&grays, write->anchor, side_of(write), write->instruction))
      write->insertion = RULE_ALREADY_GRAY;
  EACH (mark, plan->hoisted)
    mark->needless =
        mark->needless || is_gray_before(&grays, mark->anchor, mark->side, mark->before);
  for (int side = ABOVE; side <= BELOW; side++) {
    map_release(&grays.first_mark[side]);
    map_release(&grays.verdicts[side]);
    map_release(&grays.is_summarised[side]);
  }
  map_release(&grays.is_pending);
  RELEASE(grays.parameters);
  RELEASE(grays.points);
  RELEASE(grays.relied_on);
}
