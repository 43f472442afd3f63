/* Can a pointer lead into an object that the collector will not scan again?
 *
 * A fresh object stays gray only while some pointer into it is really held. So freshness passes
 * through a step only if the result is certainly inside the object, however code generation chooses
 * to compute it: a constant inbounds offset, or a small tag on the object's start. */
#include "analysis/may_be_black.h"

#include <string.h>

#include "analysis/paths.h"
#include "analysis/plan.h"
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
#include "support/strays.h"

static unsigned lose(unsigned bits, unsigned lost) {
  return bits & lost ? (bits & ~lost) | PLACE_ANY : bits;
}

static unsigned aged(unsigned bits) { return lose(bits, PLACE_FRESH); }
static unsigned indexed(unsigned bits) { return lose(bits, PLACE_FRESH | PLACE_NULL); }

static unsigned stepped(unsigned bits) {
  bits = lose(bits, PLACE_LARGE);
  return bits & PLACE_SMALL ? (bits & ~PLACE_SMALL) | PLACE_INSIDE : bits;
}

static unsigned tagged(unsigned bits) { return stepped(lose(bits, PLACE_INSIDE)); }

static unsigned strayed(unsigned bits) { return bits ? PLACE_STRAY : 0; }
static unsigned strayed_if_root(unsigned bits) { return strayed(bits & PLACE_ROOT); }

/* What a step adds to the places of its base, or null. */
static transfer *stray_of(struct plan *plan, LLVMValueRef step) {
  if (steps_by_difference(plan->pass, step)) return strayed;
  LLVMValueRef index = unbounded_index(plan->pass, step);
  return index && solve(&plan->values, index) & (VALUE_ANY | VALUE_FRESH) ? strayed_if_root : NULL;
}

/* Whether `value` is its first operand plus a constant, which this adds to `*offset`. */
static bool is_constant_step(struct pass *pass, LLVMValueRef value, int64_t *offset) {
  int64_t constant = 0;
  LLVMOpcode opcode = LLVMGetInstructionOpcode(value);
  bool is_byte_step = opcode == LLVMGetElementPtr && LLVMGetNumOperands(value) == 2 &&
                      LLVMGetGEPSourceElementType(value) == pass->i8;
  if (!is_byte_step && opcode != LLVMAdd && opcode != LLVMOr) return false;
  if (!ir_constant(LLVMGetOperand(value, 1), &constant) || constant != (int32_t)constant)
    return false;
  if (opcode == LLVMOr && (constant < 0 || constant >= pass->word_size)) return false;
  *offset += constant;
  return true;
}

static bool clears_tag(LLVMValueRef value) {
  int64_t mask = 0;
  return LLVMGetInstructionOpcode(value) == LLVMAnd &&
         ir_constant(LLVMGetOperand(value, 1), &mask) && mask < 0 && mask >= -8;
}

static bool is_word_cast(struct pass *pass, LLVMValueRef value) {
  switch (LLVMGetInstructionOpcode(value)) {
  case LLVMPtrToInt: return LLVMTypeOf(value) == pass->word;
  case LLVMIntToPtr: return LLVMTypeOf(LLVMGetOperand(value, 0)) == pass->word;
  case LLVMAddrSpaceCast: return true;
  default: return false;
  }
}

static bool describe_step(struct solver *solver, LLVMValueRef value) {
  struct pass *pass = solver->plan->pass;
  int64_t offset = 0;
  LLVMValueRef base = bridge_strip_offset(value, &offset);
  transfer *stray = stray_of(solver->plan, value);
  if (stray) solver_input(solver, LLVMGetOperand(value, 0), stray);
  /* A long step may make a biased pointer, far from what a pause would hold for it. */
  if (base != value && !pass->options.typed && !pass->options.foreign &&
      !fits_window(solver->plan, offset, 1))
    solver_input(solver, base, aged);
  else if (base != value)
    solver_input(solver, base, offset ? stepped : NULL);
  else if (is_word_cast(pass, value))
    solver_input(solver, LLVMGetOperand(value, 0), NULL);
  else if (is_constant_step(pass, value, &offset) && offset >= 0 && offset < pass->word_size)
    solver_input(solver, LLVMGetOperand(value, 0), tagged);
  else if (clears_tag(value))
    solver_input(solver, LLVMGetOperand(value, 0), stepped);
  else if (LLVMIsAGetElementPtrInst(value))
    solver_input(solver, LLVMGetOperand(value, 0), LLVMIsInBounds(value) ? aged : indexed);
  else
    return false;
  return true;
}

static unsigned constant_place(LLVMValueRef value) {
  while (LLVMIsAConstantExpr(value) && LLVMGetConstOpcode(value) != LLVMIntToPtr &&
         (LLVMGetNumOperands(value) == 1 || LLVMGetConstOpcode(value) == LLVMGetElementPtr)) {
    value = LLVMGetOperand(value, 0);
    if (LLVMIsNull(value)) return PLACE_ANY;
  }
  if (LLVMIsAGlobalValue(value)) return PLACE_ROOT;
  return LLVMIsNull(value) || LLVMIsUndef(value) ? PLACE_NULL : PLACE_ANY;
}

static bool is_root(LLVMValueRef value) {
  static const char by_value[] = "byval";
  if (LLVMIsAArgument(value))
    return LLVMGetEnumAttributeAtIndex(LLVMGetParamParent(value), parameter_index(value) + 1,
                                       LLVMGetEnumAttributeKindForName(by_value, strlen(by_value)));
  return LLVMIsAAllocaInst(value) ||
         ir_starts_with(ir_callee_name(value), "llvm.threadlocal.address");
}

static unsigned allocation_place(const struct allocation *allocation) {
  if (allocation->leaf) return PLACE_LEAF;
  return allocation->small ? PLACE_SMALL : PLACE_LARGE;
}

/* After a longjmp a pointer comes back from where no pause saw it. Precise roots hold only values
 * whose type is a reference. */
static bool may_go_unheld(struct plan *plan, LLVMValueRef value, LLVMValueRef function) {
  return map_get(&plan->setjmps, function) ||
         (plan->pass->options.precise_roots && !LLVMValueIsBasicBlock(value) &&
          !is_traced_pointer(plan->pass, LLVMTypeOf(value)));
}

void describe_destination(struct solver *solver, LLVMValueRef value) {
  LLVMValueRef function = owner_of(value);
  struct allocation allocation;
  if (function && may_go_unheld(solver->plan, value, function)) solver_filter(solver, aged);
  if (!function)
    solver_seed(solver, constant_place(value));
  else if (is_root(value))
    solver_seed(solver, PLACE_ROOT);
  else if (is_allocation(solver->plan->pass, value, &allocation))
    solver_seed(solver, allocation_place(&allocation));
  else if (!describe_step(solver, value) && !solver_follow(solver, value))
    solver_seed(solver, PLACE_ANY);
}

static bool is_setjmp(struct plan *plan, LLVMValueRef instruction, const struct write *write) {
  (void)plan, (void)write;
  return returns_twice(instruction);
}

/* The last steps to a write need not stay inside the object, as their base is held across it. */
static LLVMValueRef strip_steps(struct pass *pass, LLVMValueRef address, int64_t *offset,
                                bool *is_exact) {
  enum { MOST_STEPS = 16 };
  for (int steps = 0; steps < MOST_STEPS; steps++) {
    address = bridge_strip_offset(address, offset);
    if (clears_tag(address) || (LLVMIsAGetElementPtrInst(address) && LLVMIsInBounds(address)))
      *is_exact = false;
    else if (!is_word_cast(pass, address) && !is_constant_step(pass, address, offset))
      break;
    address = LLVMGetOperand(address, 0);
  }
  return address;
}

/* Adds what the stripped steps may have done. Text is often written at an unknown offset, and a
 * reference in pieces never by a stray pointer. */
static unsigned with_strays(struct plan *plan, const struct write *write, LLVMValueRef base,
                            unsigned places) {
  if (write->size && write->size < plan->pass->word_size) return places & ~PLACE_STRAY;
  LLVMValueRef step = write_address(write);
  for (int i = 0; i < MOST_STEPS_BACK && step != base && LLVMIsAInstruction(step); i++) {
    transfer *stray = stray_of(plan, step);
    if (stray) places |= stray(places);
    step = LLVMGetNumOperands(step) ? LLVMGetOperand(step, 0) : base;
  }
  return lose(places, PLACE_STRAY);
}

unsigned written_places(struct plan *plan, const struct write *write, LLVMValueRef *base) {
  int64_t offset = 0;
  bool is_exact = true;
  *base = strip_steps(plan->pass, write_address(write), &offset, &is_exact);
  unsigned places = solve(&plan->destinations, *base);
  /* A GEP that is not inbounds still reaches only its base's object. */
  if ((places & PLACE_ANY) && LLVMIsAGetElementPtrInst(*base)) {
    *base = base_object(*base, false);
    places = lose(solve(&plan->destinations, *base), PLACE_NULL);
    is_exact = false;
  }
  struct allocation allocation;
  if ((places & PLACE_ANY) && is_allocation(plan->pass, *base, &allocation) &&
      !may_go_unheld(plan, *base, *base) && path_is_clear(plan, *base, write, is_setjmp))
    places = allocation_place(&allocation);
  if (!is_exact || offset < 0 || !fits_window(plan, offset, write->size))
    places = lose(places, PLACE_LARGE);
  places = with_strays(plan, write, *base, places);
  return ir_is_pointer(*base) || LLVMTypeOf(*base) == plan->pass->word ? places : aged(places);
}

unsigned gray_places(const struct plan *plan) {
  const struct contract *contract = plan->contract;
  unsigned places = PLACE_NULL | PLACE_LEAF;
  if (contract->root_scan & ROOTS_SCANNED_LAST) places |= PLACE_ROOT;
  if (contract->new_objects == NEW_WHITE && contract->held && contract->deferred &&
      !plan->barrier.shades_new)
    places |= PLACE_FRESH;
  return places;
}

bool may_be_black(const struct plan *plan, unsigned places) { return places & ~gray_places(plan); }

void share_fresh_path(struct plan *plan, LLVMValueRef pointer) {
  struct solver *solver = &plan->destinations;
  ARRAY(struct solver_node *) pending = {0};
  struct solver_node *first = solver_node(solver, pointer);
  PUSH(pending, first);
  while (pending.count) {
    struct solver_node *node = pending.items[--pending.count];
    if (node->visited || !(node->bits & PLACE_FRESH)) continue;
    node->visited = true;
    /* Strength reduction could replace a phi that steps by something outside the object. */
    if (LLVMIsAPHINode(node->value) && (node->bits & PLACE_INSIDE)) share_anchor(plan, node->value);
    for (size_t i = node->inputs_begin; i < node->inputs_end; i++)
      PUSH(pending, &solver->nodes.items[solver->edges.items[i].from]);
  }
  RELEASE(pending);
}
