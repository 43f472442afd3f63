#include "support/solver.h"

#include "support/calls.h"
#include "support/collections.h"
#include "support/ir.h"

static size_t intern(struct solver *solver, LLVMValueRef value) {
  size_t known = map_get(&solver->index, value);
  if (known) return known - 1;
  PUSH(solver->nodes, (struct solver_node){.value = value});
  map_set(&solver->index, value, solver->nodes.count);
  return solver->nodes.count - 1;
}

static void add_bits(struct solver *solver, size_t index, unsigned bits, transfer *through) {
  struct solver_node *node = &solver->nodes.items[index];
  if (through) bits = through(bits);
  if (node->filter) bits = node->filter(bits);
  if (!(bits & ~node->bits)) return;
  node->bits |= bits;
  PUSH(solver->changed, index);
}

void solver_seed(struct solver *solver, unsigned bits) {
  add_bits(solver, solver->described, bits, NULL);
}

void solver_filter(struct solver *solver, transfer *filter) {
  solver->nodes.items[solver->described].filter = filter;
}

void solver_input(struct solver *solver, LLVMValueRef value, transfer *through) {
  size_t from = intern(solver, value);
  struct solver_node *input = &solver->nodes.items[from];
  PUSH(solver->edges, (struct solver_edge){from, solver->described, input->first_output, through});
  input->first_output = solver->edges.count;
  add_bits(solver, solver->described, input->bits, through);
}

static void propagate(struct solver *solver) {
  while (solver->changed.count) {
    struct solver_node *node = &solver->nodes.items[solver->changed.items[--solver->changed.count]];
    for (size_t next = node->first_output; next;) {
      struct solver_edge *edge = &solver->edges.items[next - 1];
      add_bits(solver, edge->to, node->bits, edge->through);
      next = edge->next_output;
    }
  }
}

/* New edges lead only into new nodes, so an answer once given never changes. */
struct solver_node *solver_node(struct solver *solver, LLVMValueRef value) {
  size_t index = intern(solver, value);
  for (; solver->described < solver->nodes.count; solver->described++) {
    solver->nodes.items[solver->described].inputs_begin = solver->edges.count;
    solver->describe(solver, solver->nodes.items[solver->described].value);
    solver->nodes.items[solver->described].inputs_end = solver->edges.count;
  }
  propagate(solver);
  return &solver->nodes.items[index];
}

unsigned solve(struct solver *solver, LLVMValueRef value) {
  return solver_node(solver, value)->bits;
}

void solver_release(struct solver *solver) {
  map_release(&solver->index);
  RELEASE(solver->nodes);
  RELEASE(solver->edges);
  RELEASE(solver->changed);
}

static bool follow_parameter(struct solver *solver, LLVMValueRef parameter) {
  LLVMValueRef function = LLVMGetParamParent(parameter);
  if (!has_known_callers(function)) return false;
  unsigned index = parameter_index(parameter);
  EACH_USE (use, function) solver_input(solver, LLVMGetOperand(LLVMGetUser(use), index), NULL);
  return true;
}

static void follow_returns(struct solver *solver, LLVMValueRef function) {
  EACH_BLOCK (block, function) {
    LLVMValueRef last = LLVMGetBasicBlockTerminator(block);
    if (LLVMIsAReturnInst(last)) solver_input(solver, LLVMGetOperand(last, 0), NULL);
  }
}

static bool follow_operands(struct solver *solver, LLVMValueRef value, int first) {
  for (int i = first; i < LLVMGetNumOperands(value); i++)
    solver_input(solver, LLVMGetOperand(value, (unsigned)i), NULL);
  return true;
}

bool solver_follow(struct solver *solver, LLVMValueRef value) {
  if (LLVMIsAArgument(value)) return follow_parameter(solver, value);
  if (LLVMValueIsBasicBlock(value)) {
    follow_returns(solver, owner_of(value));
    return true;
  }
  if (LLVMIsAPHINode(value) || LLVMIsAFreezeInst(value)) return follow_operands(solver, value, 0);
  if (LLVMIsASelectInst(value)) return follow_operands(solver, value, 1);
  LLVMValueRef callee = known_callee(value);
  if (callee) solver_input(solver, LLVMBasicBlockAsValue(LLVMGetEntryBasicBlock(callee)), NULL);
  return callee;
}
