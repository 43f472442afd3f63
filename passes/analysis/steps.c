/* The slot must hold its target without a break: a marker that scanned it during one would miss the
 * object. So nothing that may write to the slot can lie between the old value and the new. */
#include "analysis/steps.h"

#include "analysis/paths.h"
#include "support/calls.h"
#include "support/ir.h"
#include "support/references.h"

/* A longer step may be what turns a hidden or boxed pointer back into a reference. */
static bool is_short(int64_t step) {
  enum { PAGE = 4096 };
  return step && step > -PAGE && step < PAGE;
}

static bool may_write_or_synchronise(struct plan *plan, LLVMValueRef instruction,
                                     const struct write *write) {
  (void)plan, (void)write;
  return bridge_may_write(instruction) || is_real_call(instruction);
}

static bool is_same_slot(LLVMValueRef a, LLVMValueRef b) {
  int64_t a_offset = 0, b_offset = 0;
  return bridge_strip_offset(a, &a_offset) == bridge_strip_offset(b, &b_offset) &&
         a_offset == b_offset;
}

/* Whether a stored pointer just past an object is inside its cell. If not, it keeps only the next
 * object alive, and a step down changes its target. An exact layout may have a tight cell. A module
 * that uses the rule asks for padding as the program starts, which a library or a JIT is too late
 * for; and one that turns interior pointers off would rather have tight cells. */
static bool cells_cover_their_ends(struct pass *pass) {
  const struct options *options = &pass->options;
  return options->past_end && !options->typed && !options->foreign && !options->jit &&
         !tables_may_move(pass) &&
         !LLVMGetNamedFunction(pass->module, "GC_set_all_interior_pointers");
}

/* Only an inbounds step down is known to start from the object: an integer may hide an address. */
static LLVMValueRef stepped_from(struct pass *pass, LLVMValueRef value) {
  int64_t step = 0;
  LLVMValueRef old = bridge_strip_offset(value, &step);
  if (step < 0) return is_short(step) && cells_cover_their_ends(pass) ? LLVMIsALoadInst(old) : NULL;
  if (LLVMGetInstructionOpcode(value) == LLVMAdd && ir_constant(LLVMGetOperand(value, 1), &step))
    old = LLVMGetOperand(value, 0);
  return step > 0 && is_short(step) ? LLVMIsALoadInst(old) : NULL;
}

static bool is_plain(LLVMValueRef load) {
  return !LLVMGetVolatile(load) && LLVMGetOrdering(load) == LLVMAtomicOrderingNotAtomic;
}

static bool steps_what_it_loaded(struct plan *plan, struct write *write) {
  LLVMValueRef old = stepped_from(plan->pass, write_value(write));
  if (!old || !is_plain(old) || !is_same_slot(LLVMGetOperand(old, 0), write_address(write)) ||
      !path_is_clear(plan, old, write, may_write_or_synchronise))
    return false;
  write->witness = old;
  return true;
}

/* ---- A second step. The optimiser takes the old value from the first, on some paths or all. */

/* Just after `at`, the slot must point into the object that `target` points into. */
struct need {
  LLVMValueRef at, target;
};

struct search {
  struct pass *pass;
  const struct write *write;
  LLVMValueRef slot_base;
  int64_t slot_offset;
  ARRAY(struct need) pending;
  struct map seen;
};

static LLVMValueRef without_offset(LLVMValueRef pointer) {
  int64_t offset = 0;
  LLVMValueRef base = bridge_strip_offset(pointer, &offset);
  return !offset || is_short(offset) ? base : pointer;
}

/* Whether the store changes a narrow field that it has just read as a number, as `count--` does. C
 * does not let that read a pointer. */
static bool updates_number(struct pass *pass, LLVMValueRef store) {
  LLVMValueRef value = LLVMGetOperand(store, 0);
  LLVMValueRef load = LLVMIsABinaryOperator(value) ? LLVMGetOperand(value, 0) : NULL;
  return load && LLVMIsALoadInst(load) && LLVMGetOperand(load, 0) == LLVMGetOperand(store, 1) &&
         load == LLVMGetPreviousInstruction(value) && value == LLVMGetPreviousInstruction(store) &&
         is_narrow(pass, LLVMTypeOf(load)) && accesses_number(pass, load);
}

/* A write into the target reaches the slot only if both are one object, and a reference from an
 * object to itself needs no barrier. */
static bool may_break(const struct search *search, struct need need) {
  bool is_store = LLVMIsAStoreInst(need.at);
  if (is_store ? !is_plain(need.at) : !LLVMIsAMemIntrinsic(need.at))
    return may_write_or_synchronise(NULL, need.at, NULL);
  int64_t offset = 0;
  LLVMValueRef base = bridge_strip_offset(LLVMGetOperand(need.at, is_store ? 1 : 0), &offset);
  if (base == need.target) return false;
  if (!is_store) return true;
  if (base != search->slot_base) return !updates_number(search->pass, need.at);
  int64_t size = (int64_t)fixed_size(search->pass, LLVMTypeOf(LLVMGetOperand(need.at, 0)));
  return !size || (offset < search->slot_offset + (int64_t)search->write->size &&
                   search->slot_offset < offset + size);
}

static void need_at_end(struct search *search, LLVMBasicBlockRef block, LLVMValueRef target) {
  if (map_get_pair(&search->seen, block, target)) return;
  map_set_pair(&search->seen, block, target, true);
  PUSH(search->pending, (struct need){LLVMGetBasicBlockTerminator(block), target});
}

/* These three are false if the need cannot be met. */
static bool need_before(struct search *search, struct need need) {
  LLVMValueRef previous = LLVMGetPreviousInstruction(need.at);
  if (previous) {
    PUSH(search->pending, (struct need){previous, need.target});
    return true;
  }
  LLVMUseRef use = LLVMGetFirstUse(LLVMBasicBlockAsValue(LLVMGetInstructionParent(need.at)));
  bool has_way_in = false;
  for (LLVMBasicBlockRef block; (block = next_predecessor(&use)); has_way_in = true)
    need_at_end(search, block, need.target);
  return has_way_in;
}

static bool visit_definition(struct search *search, LLVMValueRef target) {
  if (LLVMIsALoadInst(target))
    return is_plain(target) &&
           is_same_slot(LLVMGetOperand(target, 0), write_address(search->write));
  if (!LLVMIsAPHINode(target) ||
      (LLVMIsAPHINode(search->slot_base) &&
       LLVMGetInstructionParent(search->slot_base) == LLVMGetInstructionParent(target)))
    return false;
  for (unsigned i = 0; i < LLVMCountIncoming(target); i++)
    need_at_end(search, LLVMGetIncomingBlock(target, i),
                without_offset(LLVMGetIncomingValue(target, i)));
  return true;
}

static bool visit(struct search *search, struct need need) {
  if (need.at == search->slot_base) return false; /* before this it was another slot */
  if (need.at == need.target) return visit_definition(search, need.target);
  if (LLVMIsAStoreInst(need.at) &&
      is_same_slot(LLVMGetOperand(need.at, 1), write_address(search->write)))
    return is_plain(need.at) && !is_opted_out(search->pass, need.at) &&
           ir_is_pointer(LLVMGetOperand(need.at, 0)) &&
           without_offset(LLVMGetOperand(need.at, 0)) == need.target;
  return !may_break(search, need) && need_before(search, need);
}

/* The old value may lie either way from the new, so this needs all that a step down does. */
static bool steps_what_is_there(struct pass *pass, const struct write *write) {
  enum { MOST_INSTRUCTIONS = 128 };
  int64_t step = 0;
  LLVMValueRef target = bridge_strip_offset(write_value(write), &step);
  if (!is_short(step) || !cells_cover_their_ends(pass)) return false;
  struct search search = {.pass = pass, .write = write};
  search.slot_base = bridge_strip_offset(write_address(write), &search.slot_offset);
  bool holds = need_before(&search, (struct need){write->instruction, target});
  for (int budget = MOST_INSTRUCTIONS; holds && search.pending.count; budget--)
    holds = budget && visit(&search, search.pending.items[--search.pending.count]);
  RELEASE(search.pending);
  map_release(&search.seen);
  return holds;
}

bool keeps_its_target(struct plan *plan, struct write *write) {
  int64_t step = 0;
  if (write->kind == WRITE_UPDATE)
    return LLVMGetAtomicRMWBinOp(write->instruction) == LLVMAtomicRMWBinOpAdd &&
           ir_constant(write_value(write), &step) && step > 0 && is_short(step);
  return write->kind == WRITE_STORE &&
         LLVMGetOrdering(write->instruction) == LLVMAtomicOrderingNotAtomic &&
         (steps_what_it_loaded(plan, write) || steps_what_is_there(plan->pass, write));
}
