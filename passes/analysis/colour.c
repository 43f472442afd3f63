/* Decides, write by write, which halves of the barrier are needed. For `d->f = s`, the insertion
 * half is needed only if d may be black (or old) and s may be white (or young); the deletion half
 * only if the old value may be white. Each rule asks the contract for what it rests on. */

#include "analysis/colour.h"

#include <string.h>

#include "analysis/barrier.h"
#include "analysis/may_be_black.h"
#include "analysis/may_be_white.h"
#include "analysis/paths.h"
#include "analysis/plan.h"
#include "analysis/rules.h"
#include "analysis/values.h"
#include "support/allocators.h"
#include "support/bridge.h"
#include "support/calls.h"
#include "support/collections.h"
#include "support/ir.h"
#include "support/options.h"
#include "support/pass.h"
#include "support/references.h"
#include "support/solver.h"

/* ---- Rules about an object that no other code can yet reach */

static bool is_address_operand(LLVMValueRef instruction, unsigned index) {
  if (LLVMIsAStoreInst(instruction)) return index == 1;
  return LLVMIsALoadInst(instruction) || LLVMIsAGetElementPtrInst(instruction) ||
         LLVMIsAICmpInst(instruction) || LLVMIsAMemIntrinsic(instruction);
}

static bool publishes(LLVMValueRef instruction, LLVMValueRef object) {
  for (unsigned i = 0; i < (unsigned)LLVMGetNumOperands(instruction); i++)
    if (base_object(LLVMGetOperand(instruction, i), false) == object &&
        !is_address_operand(instruction, i))
      return true;
  return false;
}

static bool may_age_object(struct plan *plan, LLVMValueRef instruction, const struct write *write) {
  (void)plan;
  return is_real_call(instruction) || publishes(instruction, base_object(write->anchor, false));
}

static bool is_unpublished(struct plan *plan, struct write *write) {
  const struct contract *contract = plan->contract;
  LLVMValueRef object = base_object(write->anchor, false);
  struct allocation allocation;
  if (contract->new_objects != NEW_WHITE || contract->safepoints != SAFEPOINTS_CALLS ||
      write->kind == WRITE_FOREIGN || !is_allocation(plan->pass, object, &allocation) ||
      (contract->small && !allocation.small) || !path_is_clear(plan, object, write, may_age_object))
    return false;
  write->witness = object;
  return true;
}

static bool may_fill_slot(struct plan *plan, LLVMValueRef instruction, const struct write *write) {
  if (returns_twice(instruction) || publishes(instruction, write->anchor)) return true;
  bool is_store = LLVMIsAStoreInst(instruction);
  if (!is_store && !LLVMIsAMemIntrinsic(instruction)) return false;
  LLVMValueRef address = LLVMGetOperand(instruction, is_store ? 1 : 0);
  LLVMValueRef value = LLVMGetOperand(instruction, is_store ? 0 : 1);
  if (base_object(address, false) != write->anchor || LLVMIsNull(value)) return false;
  int64_t offset = 0, size = 0;
  if (bridge_strip_offset(address, &offset) != write->anchor) return true;
  if (is_store ? !(size = (int64_t)fixed_size(plan->pass, LLVMTypeOf(value)))
               : !ir_constant(LLVMGetOperand(instruction, 2), &size))
    return true;
  /* By whole words: a reference stored in pieces is there before its last piece is. */
  int64_t word = plan->pass->word_size;
  int64_t start = write->offset & -word,
          end = (write->offset + (int64_t)write->size + word - 1) & -word;
  return offset < end && start < offset + size;
}

static bool is_still_null(struct plan *plan, const struct write *write) {
  struct allocation allocation;
  return write->size && write->kind != WRITE_FOREIGN &&
         is_allocation(plan->pass, write->anchor, &allocation) && allocation.blank &&
         path_is_clear(plan, write->anchor, write, may_fill_slot);
}

/* ---- The two halves */

static enum rule unscanned_rule(unsigned places) {
  return places & PLACE_LEAF ? RULE_LEAF_DESTINATION : RULE_ROOT_SLOT;
}

static enum rule insertion_rule(struct plan *plan, struct write *write, unsigned places,
                                LLVMValueRef base) {
  if (!may_be_black(plan, places) && !(places & PLACE_FRESH)) return unscanned_rule(places);
  enum rule why_not_white = RULE_KEPT;
  if (!may_be_white(plan, write, &why_not_white)) return why_not_white;
  if (may_be_black(plan, places)) return is_unpublished(plan, write) ? RULE_UNPUBLISHED : RULE_KEPT;
  write->witness = base;
  share_fresh_path(plan, base);
  return RULE_FRESH_DESTINATION;
}

/* A field's type says nothing of the old value: its struct may be a member of a union. */
static enum rule deletion_rule(struct plan *plan, const struct write *write, unsigned places,
                               bool roots_are_safe) {
  if (!(places & ~(PLACE_NULL | PLACE_LEAF | (roots_are_safe ? PLACE_ROOT : 0))))
    return unscanned_rule(places);
  return is_still_null(plan, write) ? RULE_PRE_NULL : RULE_KEPT;
}

/* Only a reference in a layout is counted, and arithmetic in place leaves it in its object. */
static bool may_change_counts(struct plan *plan, const struct write *write, unsigned places) {
  return write->kind != WRITE_UPDATE && write->kind != WRITE_FOREIGN &&
         (places & (PLACE_ANY | PLACE_FRESH)) && !is_typed_number(plan->pass, write) &&
         !(plan->pass->options.elide && writes_data(plan->pass, write));
}

/* A callee that fills its `sret` counts for itself. Assembly and libatomic do not. */
static bool may_escape_counting(struct pass *pass, const struct write *write, unsigned places) {
  LLVMValueRef call = write->instruction;
  if (write->kind != WRITE_FOREIGN || write->size < pass->word_size ||
      !(places & (PLACE_ANY | PLACE_FRESH)))
    return false;
  if (!LLVMIsAInlineAsm(LLVMGetCalledValue(call))) return atomic_call(call).operation != NOT_ATOMIC;
  LLVMTypeKind kind = LLVMGetTypeKind(
      LLVMGetTypeAttributeValue(ir_call_attribute(call, write->address_index + 1, "elementtype")));
  return kind != LLVMIntegerTypeKind && kind != LLVMDoubleTypeKind;
}

static void colour_counts(struct plan *plan, struct write *write, unsigned places) {
  if (may_escape_counting(plan->pass, write, places))
    pass_error(plan->pass, write->instruction,
               "barrier=rc cannot count a write by inline assembly or libatomic: write to a local "
               "and copy it, or use a lock");
  write->counts = may_change_counts(plan, write, places);
  if (!write->counts || !plan->pass->options.elide) return;
  bool is_null = is_still_null(plan, write);
  if (is_null) write->deletion = RULE_PRE_NULL;
  /* A number in a byte leaves a count too high at worst, which only delays reclaiming. */
  if (!written_colours(plan, write) && (is_null || write->size == 1)) write->counts = false;
}

static void colour_write(struct plan *plan, struct write *write) {
  const struct barrier *barrier = &plan->barrier;
  bool inserts = barrier->shades_new || barrier->regrays || barrier->dirties_card;
  enum rule start = is_opted_out(plan->pass, write->instruction) ? RULE_OPTED_OUT : RULE_KEPT;
  write->deletion = barrier->shades_old ? start : RULE_ABSENT;
  write->insertion = inserts ? start : RULE_ABSENT;
  if (start == RULE_OPTED_OUT) return;

  LLVMValueRef base = NULL;
  bool elides = plan->pass->options.elide || write->kind == WRITE_UNKNOWN;
  unsigned places = elides ? written_places(plan, write, &base) : PLACE_ANY;
  /* A scatter from null has whole addresses for indices. */
  if ((write->kind == WRITE_UNKNOWN || is_indexed_scatter(write->instruction)) &&
      (places & PLACE_NULL))
    places = PLACE_ANY;
  if (elides && inserts) write->insertion = insertion_rule(plan, write, places, base);
  if (elides && barrier->shades_old)
    write->deletion =
        deletion_rule(plan, write, places, plan->contract->root_scan & ROOTS_SCANNED_FIRST);
  if (!elides && inserts && !may_be_fat(plan->pass, write) &&
      (write->kind == WRITE_FILL || is_typed_number(plan->pass, write)))
    write->insertion = RULE_DATA_FIELD;
  if (barrier->counts) colour_counts(plan, write, places);
}

/* A call writes only to the object that it is given, unless it is a scatter. */
static void expose_if_unknown(struct plan *plan, struct write *write) {
  if (write->kind != WRITE_UNKNOWN || plan->pass->options.foreign || write->counts ||
      !ir_is_call(write->instruction) || !ir_is_pointer(write_address(write)) ||
      strstr(ir_callee_name(write->instruction), "scatter"))
    return;
  if (write->deletion == RULE_KEPT) write->deletion = RULE_EXPOSED;
  if (write->insertion == RULE_KEPT) write->insertion = RULE_EXPOSED;
}

void colour_writes(struct plan *plan) {
  plan->values = (struct solver){.plan = plan, .describe = describe_value};
  plan->destinations = (struct solver){.plan = plan, .describe = describe_destination};
  EACH (write, plan->writes) {
    colour_write(plan, write);
    expose_if_unknown(plan, write);
    if (write->kind == WRITE_UNKNOWN && (has_barrier(write) || write->counts))
      pass_error(plan->pass, write->instruction,
                 "cannot tell which bytes %s writes, so cannot give it a barrier; opt it out and "
                 "report the write by hand",
                 *ir_callee_name(write->instruction)    ? ir_callee_name(write->instruction)
                 : LLVMIsAStoreInst(write->instruction) ? "this scalable aggregate"
                                                        : "this call");
    if (has_barrier(write) && LLVMIsACallInst(write->instruction) &&
        LLVMGetTailCallKind(write->instruction) == LLVMTailCallKindMustTail)
      pass_error(plan->pass, write->instruction, "no barrier can follow a musttail call of %s",
                 ir_callee_name(write->instruction));
  }
}
