/* Emits the plan. A group of neighbouring writes becomes, at most:
 *
 *     make the anchors opaque
 *     early marks, or:  if (marking) shade the old values and the new
 *     the writes
 *     fence and late marks, or:  if (marking) shade or regray the slots
 *     hold the anchors
 *
 * The files in barriers/ say why a pause may land anywhere in it. */
#include "lower/writes.h"

#include <string.h>

#include "analysis/plan.h"
#include "analysis/rules.h"
#include "coalesce/handover.h"
#include "lower/cards.h"
#include "lower/claims.h"
#include "lower/emit.h"
#include "lower/fences.h"
#include "lower/loops.h"
#include "lower/rewrite.h"
#include "lower/shades.h"
#include "lower/sites.h"
#include "support/bridge.h"
#include "support/build.h"
#include "support/collections.h"
#include "support/ir.h"
#include "support/options.h"
#include "support/pass.h"

struct lowering {
  struct plan *plan;
  struct pass *pass;
  struct map copies; /* an anchor to the opaque copy that took over its uses */
};

struct group {
  struct write *members[MOST_IN_GROUP];
  size_t count;
};

static LLVMValueRef current(struct lowering *lowering, LLVMValueRef value) {
  LLVMValueRef copy = value ? (LLVMValueRef)map_get(&lowering->copies, value) : NULL;
  return copy ? copy : value;
}

/* With no other use left, the copy costs no register and no move. */
static void replace_by_opaque(struct lowering *lowering, LLVMValueRef anchor) {
  if (map_get(&lowering->copies, anchor)) return;
  ir_after(lowering->pass, anchor);
  LLVMValueRef copy = ir_opaque(lowering->pass, anchor);
  LLVMReplaceAllUsesWith(anchor, copy);
  LLVMSetOperand(copy, 0, anchor);
  map_set(&lowering->copies, anchor, (size_t)copy);
}

static bool acts_late(const struct plan *plan, const struct write *write) {
  return write->insertion == RULE_KEPT && !needs_early_mark(plan, write) &&
         !shades_by_value(plan, write);
}

/* A store uses its address itself, and a short copy keeps one inside what it writes. */
static bool may_drop_address(const struct write *write) {
  return write->kind == WRITE_FOREIGN || !write->size;
}

static bool needs_holding(const struct plan *plan, const struct write *write) {
  return plan->contract->held && (write->deletion == RULE_KEPT ||
                                  (write->insertion == RULE_KEPT && !shades_by_value(plan, write)));
}

static void take_anchor(struct lowering *lowering, struct write *write, LLVMValueRef first) {
  struct pass *pass = lowering->pass;
  LLVMValueRef copy = current(lowering, write->anchor);
  if (!map_get(&lowering->copies, write->anchor) && needs_holding(lowering->plan, write)) {
    ir_before(pass, write->instruction);
    if (write->deletion == RULE_KEPT) emit_at(pass, first);
    copy = ir_opaque(pass, copy);
    LLVMSetOperand(write->instruction, write->address_index,
                   ir_offset(pass, copy, ir_word(pass, (uint64_t)write->offset)));
  }
  write->anchor = copy;
}

static void mark_anchor(struct pass *pass, LLVMValueRef anchor, enum side side, LLVMValueRef next) {
  emit_at(pass, next);
  uint64_t depth = side == BELOW ? depth_of_low_mark(pass) : 0;
  emit_card_mark(pass, ir_offset(pass, anchor, ir_word(pass, -depth)), next);
  /* Alias analysis can tell a named table from the heap. */
  if (pass->options.foreign) emit_fence(pass, FENCE_COMPILER);
}

/* A cycle that starts just after the test must find these in registers. Nothing else would stop the
 * scheduler from loading the flag first. */
static void hold_before_test(struct plan *plan, const struct write *write) {
  struct pass *pass = plan->pass;
  if (plan->contract->safepoints == SAFEPOINTS_CALLS) return;
  if (write->deletion == RULE_KEPT) ir_hold(pass, write->anchor);
  for (unsigned i = 0; shades_by_value(plan, write) && i < whole_words(plan, write); i++)
    ir_hold(pass, emit_word_of(pass, write_value(write), i));
}

/* Marking before the load of `d->f += n` lets x86 keep that as one instruction. */
static LLVMValueRef place_for_mark(const struct write *write) {
  LLVMValueRef value = write->kind == WRITE_STORE ? write_value(write) : NULL;
  if (!value || value != LLVMGetPreviousInstruction(write->instruction) ||
      LLVMGetNumOperands(value) != 2 || ir_is_call(value))
    return write->instruction;
  LLVMValueRef load = LLVMGetPreviousInstruction(value);
  return load && LLVMIsALoadInst(load) && LLVMGetOperand(load, 0) == write_address(write)
             ? load
             : write->instruction;
}

static void emit_early(struct plan *plan, const struct group *group) {
  LLVMValueRef first = group->members[0]->instruction;
  bool shades = false;
  for (size_t i = 0; i < group->count; i++) {
    const struct write *write = group->members[i];
    if (needs_early_mark(plan, write))
      mark_anchor(plan->pass, write->anchor, side_of(write), place_for_mark(write));
    hold_before_test(plan, write);
    shades |= write->deletion == RULE_KEPT || shades_by_value(plan, write);
  }
  if (!shades) return;
  emit_if_marking(plan->pass, first);
  for (size_t i = 0; i < group->count; i++) plan->barrier.shade_before(plan, group->members[i]);
}

/* Stretches `span`, which has `write`'s anchor, over `write` too, if it stays small. */
static bool absorb(const struct plan *plan, struct write *span, const struct write *write) {
  int64_t low = write->offset < span->offset ? write->offset : span->offset;
  int64_t end = write->offset + (int64_t)write->size, high = span->offset + (int64_t)span->size;
  struct write both = *span;
  both.offset = low;
  both.size = (uint64_t)((end > high ? end : high) - low);
  both.alignment = 1;
  if (span->anchor != write->anchor || !is_simple(plan, &both)) return false;
  *span = both;
  return true;
}

static size_t late_spans(struct plan *plan, const struct group *group, struct span *spans) {
  struct write merged[MOST_IN_GROUP];
  size_t count = 0;
  for (size_t i = 0; i < group->count; i++) {
    if (!acts_late(plan, group->members[i])) continue;
    size_t at = 0;
    while (at < count && !absorb(plan, &merged[at], group->members[i])) at++;
    if (at == count) merged[count++] = *group->members[i];
  }
  for (size_t i = 0; i < count; i++) spans[i] = span_of(plan->pass, &merged[i]);
  return count;
}

static void emit_late(struct plan *plan, const struct group *group, LLVMValueRef next) {
  struct pass *pass = plan->pass;
  struct span spans[MOST_IN_GROUP];
  emit_at(pass, next);
  size_t count = late_spans(plan, group, spans);
  if (count) plan->barrier.after_writes(pass, spans, count, next);
}

static bool is_unheld(const struct plan *plan, const struct write *write) {
  return plan->pass->options.foreign && plan->contract->safepoints == SAFEPOINTS_ANYWHERE &&
         !(plan->contract->held && is_simple(plan, write));
}

/* Without Held, a pause between a write and its barrier must find the value itself. */
static void hold_value(struct pass *pass, const struct write *write, LLVMValueRef next) {
  LLVMValueRef value = write_value(write);
  if (!value || LLVMIsAConstant(value)) return;
  if (!ir_is_pointer(value) && LLVMTypeOf(value) != pass->word) {
    emit_at(pass, write->instruction);
    LLVMValueRef slot = ir_stack_slot(pass, LLVMTypeOf(value));
    LLVMSetVolatile(ir_own(pass, LLVMBuildStore(pass->builder, value, slot)), true);
    value = slot;
  }
  emit_at(pass, next);
  ir_hold(pass, value);
}

static void emit_holds(struct plan *plan, const struct write *write, LLVMValueRef next) {
  bool is_late = acts_late(plan, write);
  emit_at(plan->pass, next);
  if (needs_holding(plan, write) && (is_late || may_drop_address(write)))
    ir_hold(plan->pass, write->anchor);
  if (is_late && is_unheld(plan, write)) hold_value(plan->pass, write, next);
}

static void lower_group(struct lowering *lowering, const struct group *group) {
  struct plan *plan = lowering->plan;
  struct pass *pass = lowering->pass;
  struct write *first = group->members[0], *last = group->members[group->count - 1];
  if (LLVMIsACallBrInst(last->instruction) && acts_late(plan, last))
    pass_error(pass, last->instruction,
               "this barrier must follow the write, and cannot follow the jumps of an asm goto");
  LLVMValueRef next = bridge_after(last->instruction), range = NULL;
  for (size_t i = 0; i < group->count; i++)
    take_anchor(lowering, group->members[i], first->instruction);
  ir_before(pass, first->instruction);
  site_count(pass, first->instruction, ACCESS_WRITE);
  if (!is_simple(plan, first) && !pass->options.foreign)
    range = emit_open_range(pass, span_of(pass, first), first->instruction);
  emit_early(plan, group);
  ir_before(pass, last->instruction);
  emit_late(plan, group, next);
  for (size_t i = 0; i < group->count; i++) emit_holds(plan, group->members[i], next);
  emit_at(pass, next);
  if (range) emit_close_range(pass, range);
  if (first->counts && stores_words(plan, first)) plan->barrier.count(plan, first);
}

static bool needs_runtime(const struct plan *plan, const struct write *write) {
  if (plan->pass->options.foreign) return false;
  if (write->kind == WRITE_COPY || write->kind == WRITE_FILL)
    return write->counts || !is_simple(plan, write);
  return write->kind == WRITE_STORE && write->counts && !stores_words(plan, write) &&
         LLVMGetOrdering(write->instruction) == LLVMAtomicOrderingNotAtomic;
}

static bool needs_word_loop(const struct plan *plan, const struct write *write) {
  const char *name = ir_callee_name(write->instruction);
  return (write->kind == WRITE_COPY || write->kind == WRITE_FILL) && is_unheld(plan, write) &&
         (strstr(name, "memmove") || (write->deletion == RULE_KEPT && !strstr(name, "mempcpy")));
}

static void lower_alone(struct lowering *lowering, struct write write) {
  struct plan *plan = lowering->plan;
  if (write.kind == WRITE_LANES) write = rewrite_as_lanes(plan, &write);
  if (needs_runtime(plan, &write)) {
    ir_before(lowering->pass, write.instruction);
    site_count(lowering->pass, write.instruction, ACCESS_WRITE);
    rewrite_as_call(plan, &write);
    return;
  }
  if (needs_word_loop(plan, &write)) {
    struct write word = rewrite_as_words(plan, &write);
    lower_group(lowering, &(struct group){{&word}, 1});
    write.size = 0;
  }
  lower_group(lowering, &(struct group){{&write}, 1});
}

/* Last first, so that each split moves only the instructions up to the next. */
static void lower_kept(struct lowering *lowering) {
  struct group group = {0};
  for (size_t i = lowering->plan->writes.count; i--;) {
    struct write *write = &lowering->plan->writes.items[i];
    if (!has_barrier(write) && !write->counts) continue;
    memmove(group.members + 1, group.members, group.count++ * sizeof *group.members);
    group.members[0] = write;
    if (write->joins_previous) continue;
    if (group.count == 1)
      lower_alone(lowering, *write);
    else
      lower_group(lowering, &group);
    group.count = 0;
  }
}

/* The object is unpublished up to a later such write, so the last fence serves them all. */
static bool is_last_before_publication(const struct plan *plan, const struct write *write) {
  for (const struct write *later = write + 1;
       later < plan->writes.items + plan->writes.count && later <= write + MOST_IN_GROUP &&
       LLVMGetInstructionParent(later->instruction) == LLVMGetInstructionParent(write->instruction);
       later++)
    if (later->insertion == RULE_UNPUBLISHED && later->witness == write->witness) return false;
  return true;
}

static void expose_destination(struct pass *pass, const struct write *write) {
  ir_before(pass, write->instruction);
  LLVMValueRef object = ir_to_pointer(pass, write_address(write));
  site_count(pass, write->instruction, ACCESS_WRITE);
  ir_own(pass, ir_call(pass, "tri_expose", pass->void_type, &object, 1));
}

/* What a removed barrier still needs after its write. */
static void support_rule(struct lowering *lowering, const struct write *write) {
  struct plan *plan = lowering->plan;
  bool drops = may_drop_address(write);
  LLVMValueRef held = NULL;
  if (write->insertion == RULE_FRESH_DESTINATION && (drops || write->witness != write->anchor))
    held = write->witness;
  if ((write->insertion == RULE_ALREADY_GRAY || write->insertion == RULE_HOISTED) && drops)
    held = write->anchor;
  bool fences = write->insertion == RULE_UNPUBLISHED && !plan->contract->deferred &&
                is_last_before_publication(plan, write);
  if (!held && !fences) return;
  ir_after(lowering->pass, write->instruction);
  if (held) ir_hold(lowering->pass, current(lowering, held));
  if (fences) emit_fence(lowering->pass, FENCE_STORE_STORE);
}

/* An addressing mode makes a GEP free, except on a path that marks it. */
static bool is_computed_anyway(const struct write *write) {
  return !LLVMIsAGetElementPtrInst(write->anchor) ||
         LLVMGetInstructionParent(write->anchor) == LLVMGetInstructionParent(write->instruction);
}

/* An anchor that serves one write can become opaque just before its mark. Then `top + 1`, in
 * `*top++ = value`, is computed from the original. From a copy that was made in another block, x86
 * needs one more instruction for it. */
static void make_opaque_at_mark(struct lowering *lowering, struct flow *flow, struct write *write) {
  struct pass *pass = lowering->pass;
  LLVMValueRef anchor = write->anchor;
  struct users later = {0};
  if (can_hand_over(flow, write, &later)) {
    ir_before(pass, write->instruction);
    write->anchor = ir_opaque(pass, anchor);
    map_set(&lowering->copies, write->anchor, (size_t)write->anchor);
    EACH (user, later.list)
      for (unsigned i = 0; i < (unsigned)LLVMGetNumOperands(*user); i++)
        if (LLVMGetOperand(*user, i) == anchor) LLVMSetOperand(*user, i, write->anchor);
    LLVMSetOperand(write->instruction, write->address_index,
                   ir_offset(pass, write->anchor, ir_word(pass, (uint64_t)write->offset)));
  }
  RELEASE(later.list);
}

static void make_lone_anchors_opaque(struct lowering *lowering) {
  struct plan *plan = lowering->plan;
  struct map marks = {0};
  EACH (write, plan->writes)
    if (needs_holding(plan, write))
      map_set(&marks, write->anchor, map_get(&marks, write->anchor) + 1);
  EACH (write, plan->writes)
    if (needs_early_mark(plan, write) && map_get(&marks, write->anchor) == 1 &&
        !map_get(&plan->is_anchor, write->anchor) && can_share(plan, write->anchor) &&
        !write->counts && place_for_mark(write) == write->instruction)
      make_opaque_at_mark(lowering, plan_flow(plan, ir_function_of(write->instruction)), write);
  map_release(&marks);
}

static void make_anchors_opaque(struct lowering *lowering) {
  struct plan *plan = lowering->plan;
  if (plan->ranges.count) plan_forget_flows(plan); /* ranges have added blocks */
  make_lone_anchors_opaque(lowering);
  EACH (anchor, plan->anchors) replace_by_opaque(lowering, *anchor);
  EACH (write, plan->writes)
    if (needs_holding(plan, write) && is_simple(plan, write) && can_share(plan, write->anchor) &&
        is_computed_anyway(write))
      replace_by_opaque(lowering, write->anchor);
}

void lower_plan(struct plan *plan) {
  struct lowering lowering = {plan, plan->pass, .copies = {0}};
  lower_ranges(plan);
  make_anchors_opaque(&lowering);
  EACH (mark, plan->hoisted) {
    if (mark->needless) continue;
    ir_before(plan->pass, mark->site);
    emit_at(plan->pass, mark->before);
    site_count(plan->pass, mark->site, ACCESS_WRITE);
    mark_anchor(plan->pass, current(&lowering, mark->anchor), mark->side, mark->before);
  }
  EACH (write, plan->writes) {
    emit_claims(plan, write, current(&lowering, write->witness));
    support_rule(&lowering, write);
    if (write->insertion == RULE_EXPOSED || write->deletion == RULE_EXPOSED)
      expose_destination(plan->pass, write);
  }
  lower_kept(&lowering);
  map_release(&lowering.copies);
}
