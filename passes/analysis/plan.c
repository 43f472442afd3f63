#include "analysis/plan.h"

#include "analysis/barrier.h"
#include "analysis/rules.h"
#include "support/bridge.h"
#include "support/collections.h"
#include "support/ir.h"
#include "support/options.h"
#include "support/pass.h"
#include "support/references.h"
#include "support/solver.h"

void plan_begin(struct plan *plan, struct pass *pass, const struct barrier *barrier) {
  *plan = (struct plan){.pass = pass, .contract = &pass->options.contract, .barrier = *barrier};
  /* Only an object with a layout has a count. */
  if (!pass->options.typed) plan->barrier.counts = false;
}

void plan_end(struct plan *plan) {
  RELEASE(plan->writes);
  RELEASE(plan->hoisted);
  RELEASE(plan->ranges);
  solver_release(&plan->values);
  solver_release(&plan->destinations);
  map_release(&plan->setjmps);
  RELEASE(plan->anchors);
  map_release(&plan->is_anchor);
  plan_forget_flows(plan);
}

void plan_forget_flows(struct plan *plan) {
  map_release(&plan->flows);
  EACH (flow, plan->all_flows) flow_dispose(*flow);
  RELEASE(plan->all_flows);
}

struct flow *plan_flow(struct plan *plan, LLVMValueRef function) {
  struct flow *flow = (struct flow *)map_get(&plan->flows, function);
  if (flow) return flow;
  flow = flow_new(function);
  map_set(&plan->flows, function, (size_t)flow);
  PUSH(plan->all_flows, flow);
  return flow;
}

void share_anchor(struct plan *plan, LLVMValueRef anchor) {
  if (map_get(&plan->is_anchor, anchor)) return;
  map_set(&plan->is_anchor, anchor, true);
  PUSH(plan->anchors, anchor);
}

bool marks_before(const struct plan *plan) {
  return plan->barrier.dirties_card && plan->pass->options.cleaning == TRI_CLEANING_PAUSE &&
         plan->contract->held && plan->contract->covered;
}

bool fits_window(const struct plan *plan, int64_t offset, uint64_t size) {
  int64_t window = plan->contract->window;
  return size && size <= (uint64_t)window && offset >= -window && offset + (int64_t)size <= window;
}

bool has_barrier(const struct write *write) {
  return write->deletion == RULE_KEPT || write->insertion == RULE_KEPT;
}

LLVMValueRef write_address(const struct write *write) {
  return LLVMGetOperand(write->instruction, write->address_index);
}

LLVMValueRef write_value(const struct write *write) {
  if (write->value_index == NO_OPERAND) return NULL;
  return LLVMGetOperand(write->instruction, write->value_index);
}

bool is_indexed_scatter(LLVMValueRef instruction) {
  return ir_starts_with(ir_callee_name(instruction), "llvm.x86.avx512.mask.scatter");
}

enum side side_of(const struct write *write) { return write->offset < 0 ? BELOW : ABOVE; }

unsigned depth_of_low_mark(const struct pass *pass) {
  return pass->options.typed || pass->options.foreign ? 1 : TRI_WINDOW;
}

bool needs_early_mark(const struct plan *plan, const struct write *write) {
  return write->insertion == RULE_KEPT && marks_before(plan) && write->kind != WRITE_LANES &&
         fits_window(plan, write->offset, write->size);
}

bool can_share(const struct plan *plan, LLVMValueRef anchor) {
  if (LLVMIsAConstant(anchor) || LLVMIsAAllocaInst(anchor) || LLVMIsACallBrInst(anchor))
    return false;
  return !plan->pass->options.precise_roots || is_traced_pointer(plan->pass, LLVMTypeOf(anchor));
}

bool is_simple(const struct plan *plan, const struct write *write) {
  enum { LARGEST_WITHOUT_WINDOW = 64 };
  if (write->kind == WRITE_LANES || !write->size) return false;
  return plan->contract->window ? fits_window(plan, write->offset, write->size)
                                : write->size <= LARGEST_WITHOUT_WINDOW;
}

unsigned whole_words(const struct plan *plan, const struct write *write) {
  unsigned word = plan->pass->word_size;
  bool is_whole =
      write->alignment >= word && write->size % word == 0 && write->size <= MOST_WORDS * word;
  return is_whole ? (unsigned)(write->size / word) : 0;
}

bool stores_words(const struct plan *plan, const struct write *write) {
  if ((write->kind != WRITE_STORE && write->kind != WRITE_EXCHANGE) || !whole_words(plan, write))
    return false;
  LLVMTypeRef type = LLVMTypeOf(write_value(write));
  return LLVMGetTypeKind(type) != LLVMStructTypeKind &&
         LLVMGetTypeKind(type) != LLVMArrayTypeKind &&
         LLVMSizeOfTypeInBits(plan->pass->layout, type) == 8 * write->size;
}

bool shades_by_value(const struct plan *plan, const struct write *write) {
  return plan->barrier.shades_new && write->insertion == RULE_KEPT && stores_words(plan, write);
}
