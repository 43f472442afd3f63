/* Decides which reads need a barrier, and where it goes.
 *
 * A barrier belongs to the read and not to its uses: the value that it gives stays good for as long
 * as the program holds it, since a pause pins what stacks and registers point at. A load that the
 * optimiser hoisted from a loop thus takes its barrier along.
 *
 * The flag is tested after the read, and stays set while any register holds an old address. So the
 * test may be put off until just before the first use, where later reads can share it, and into a
 * branch or out of a loop if all uses lie that way. It is never put off past a call, where it would
 * keep the slot's address alive. */
#include "analysis/read_plan.h"

#include <string.h>

#include "support/bridge.h"
#include "support/calls.h"
#include "support/collections.h"
#include "support/ir.h"
#include "support/pass.h"
#include "support/references.h"

enum { MOST_FOLLOWED_USES = 64 };

struct planner {
  struct pass *pass;
  struct flow *flow;
  struct read_plan *plan;
  /* The groups that blocks inherit from their only predecessor; the map gives 1 + the index. */
  ARRAY(struct read_group) inherited;
  struct map heirs;
};

bool is_masked_read(LLVMValueRef instruction) {
  return ir_starts_with(ir_callee_name(instruction), "llvm.masked.load.") ||
         ir_starts_with(ir_callee_name(instruction), "llvm.masked.gather.");
}

static bool is_read(struct pass *pass, LLVMValueRef value) {
  if (!LLVMIsALoadInst(value) && !LLVMIsAAtomicRMWInst(value) && !LLVMIsAAtomicCmpXchgInst(value) &&
      !is_masked_read(value))
    return false;
  if (ir_starts_with(ir_callee_name(value), "llvm.masked.gather.") &&
      lane_size(pass, LLVMTypeOf(value)) < pass->word_size)
    return false;
  return has_room_for_reference(pass, LLVMTypeOf(value)) && !is_own(pass, value) &&
         !LLVMGetMetadata(value, pass->no_barrier_kind);
}

/* ---- The rules */

/* An old address and its new one differ from null, and from any other constant, alike. */
static bool is_null_test(LLVMValueRef user) {
  LLVMIntPredicate predicate = LLVMGetICmpPredicate(user);
  return (predicate == LLVMIntEQ || predicate == LLVMIntNE) &&
         LLVMIsAConstant(LLVMGetOperand(user, 1));
}

static bool passes_value_on(LLVMValueRef user) {
  switch (LLVMGetInstructionOpcode(user)) {
  case LLVMPHI:
  case LLVMSelect:
  case LLVMFreeze:
  case LLVMBitCast:
  case LLVMExtractValue:
  case LLVMExtractElement:
  case LLVMShuffleVector: return true;
  default: return false;
  }
}

/* Whether this use shows that the program takes the value for something other than a reference. */
static bool is_use_as_data(struct pass *pass, LLVMValueRef value, LLVMValueRef user) {
  LLVMTypeRef type = LLVMTypeOf(value);
  if (ir_is_pointer(value)) {
    if (is_reference_type(pass, type)) return false;
    return LLVMIsALoadInst(user) || (LLVMIsAStoreInst(user) && LLVMGetOperand(user, 0) != value);
  }
  switch (LLVMGetInstructionOpcode(user)) {
  case LLVMFAdd:
  case LLVMFSub:
  case LLVMFMul:
  case LLVMFDiv: return !ir_may_pass_operand(user);
  case LLVMFCmp:
  case LLVMFPToSI:
  case LLVMFPTrunc: return true;
  default:
    return (LLVMIsABinaryOperator(user) || LLVMIsACmpInst(user) || LLVMIsACastInst(user)) &&
           lane_size(pass, type) < pass->word_size;
  }
}

static bool may_be_used_as_reference(struct pass *pass, LLVMValueRef read) {
  LLVMValueRef values[MOST_FOLLOWED_USES] = {read};
  size_t count = 1;
  for (size_t i = 0; i < count; i++)
    EACH_USE (use, values[i]) {
      LLVMValueRef user = LLVMGetUser(use);
      if (!passes_value_on(user)) {
        if (is_null_test(user) || is_use_as_data(pass, values[i], user)) continue;
        return true;
      }
      size_t known = 0;
      while (known < count && values[known] != user) known++;
      if (known == MOST_FOLLOWED_USES) return true;
      if (known == count) values[count++] = user;
    }
  return false;
}

static bool is_ruled_out(struct pass *pass, LLVMValueRef access, LLVMValueRef source) {
  if (points_at_root(source)) {
    pass_remark(pass, access, ACCESS_READ, OUTCOME_REMOVED, "healed",
                "it reads a stack slot or a global, and what those point at is pinned");
    return true;
  }
  if (!accesses_number(pass, access)) return false;
  pass_remark(pass, access, ACCESS_READ, OUTCOME_REMOVED, "no-reference", "it reads a number");
  return true;
}

bool copy_needs_barrier(struct pass *pass, LLVMValueRef copy) {
  return !pass->options.elide || !is_ruled_out(pass, copy, LLVMGetOperand(copy, 1));
}

static bool needs_barrier(struct planner *planner, LLVMValueRef read) {
  struct pass *pass = planner->pass;
  if (!pass->options.elide) return true;
  if (is_ruled_out(pass, read, LLVMGetOperand(read, 0))) {
    PUSH(planner->plan->healed, read);
    return false;
  }
  if (LLVMIsAAtomicCmpXchgInst(read) || may_be_used_as_reference(pass, read)) return true;
  pass_remark(pass, read, ACCESS_READ, OUTCOME_REMOVED, "healed",
              "the value is only tested for null, or used as data");
  return false;
}

static void refuse_read(struct pass *pass, LLVMValueRef call) {
  pass_error(pass, call, "%s may load references, and cannot be given a read barrier",
             ir_callee_name(call));
}

/* A gather from null, or from no pointer at all, has whole addresses for indices. */
static bool may_read_heap(LLVMValueRef call) {
  bool has_base = false;
  for (unsigned i = 0; i < LLVMGetNumArgOperands(call); i++) {
    LLVMValueRef argument = LLVMGetOperand(call, i);
    LLVMTypeRef type = LLVMTypeOf(argument);
    if (LLVMGetTypeKind(type) == LLVMVectorTypeKind ||
        LLVMGetTypeKind(type) == LLVMScalableVectorTypeKind)
      type = LLVMGetElementType(type);
    if (LLVMGetTypeKind(type) != LLVMPointerTypeKind || LLVMIsNull(argument)) continue;
    if (!points_at_root(argument)) return true;
    has_base = true;
  }
  return !has_base && strstr(ir_callee_name(call), "gather");
}

static void refuse_unknown_read(struct pass *pass, LLVMValueRef call) {
  static const char *const families[] = {"llvm.masked.", "llvm.vp.", "llvm.experimental.vp.",
                                         "llvm.x86.", "llvm.aarch64."};
  const char *name = ir_callee_name(call);
  bool suspect = false;
  for (size_t i = 0; i < sizeof families / sizeof *families; i++)
    suspect |= ir_starts_with(name, families[i]);
  if (!suspect || is_masked_read(call) || !has_room_for_reference(pass, LLVMTypeOf(call)) ||
      LLVMGetMetadata(call, pass->no_barrier_kind) || accesses_number(pass, call))
    return;
  if (may_read_heap(call) && may_be_used_as_reference(pass, call)) refuse_read(pass, call);
}

static void refuse_atomic_call(struct pass *pass, LLVMValueRef call) {
  struct atomic_call atomic = atomic_call(call);
  if (!atomic.operation || atomic.operation == ATOMIC_STORE ||
      LLVMGetMetadata(call, pass->no_barrier_kind))
    return;
  if ((atomic.size < 0 || atomic.size >= pass->word_size) &&
      !points_at_root(LLVMGetOperand(call, atomic.object)))
    refuse_read(pass, call);
}

/* ---- Placement */

static bool is_after(struct planner *planner, LLVMValueRef user, LLVMValueRef place) {
  LLVMBasicBlockRef block = LLVMGetInstructionParent(place);
  if (LLVMGetInstructionParent(user) == block) return !bridge_comes_before(user, place);
  return flow_block_dominates(planner->flow, block, LLVMGetInstructionParent(user));
}

static void close_group(struct planner *planner, struct read_group *group) {
  for (unsigned i = 0; i < group->count; i++) {
    LLVMValueRef read = group->reads[i];
    if (i + 1 < group->count)
      pass_remark(planner->pass, read, ACCESS_READ, OUTCOME_MERGED, "shared-test",
                  "it shares the test of a later read");
    else
      pass_remark(planner->pass, read, ACCESS_READ, OUTCOME_KEPT, "may-be-stale",
                  "the slot may hold the old address of an object that moves");
    EACH_USE (use, read)
      if (is_null_test(LLVMGetUser(use)) && !is_after(planner, LLVMGetUser(use), group->before))
        map_set(&planner->plan->early_tests, LLVMGetUser(use), true);
  }
  if (group->count) PUSH(planner->plan->groups, *group);
  group->count = 0;
}

static bool must_come_after(struct pass *pass, const struct read_group *group,
                            LLVMValueRef instruction) {
  if (!group->count || is_null_test(instruction)) return false;
  if (ir_is_call(instruction) && !is_own(pass, instruction) && !LLVMIsAIntrinsicInst(instruction))
    return true;
  for (int i = 0; i < LLVMGetNumOperands(instruction); i++)
    for (unsigned j = 0; j < group->count; j++)
      if (LLVMGetOperand(instruction, i) == group->reads[j]) return true;
  return false;
}

static bool dominates_uses(struct planner *planner, LLVMBasicBlockRef block, LLVMValueRef read) {
  EACH_USE (use, read) {
    LLVMValueRef user = LLVMGetUser(use);
    LLVMBasicBlockRef place = LLVMGetInstructionParent(user);
    for (unsigned i = 0; LLVMIsAPHINode(user) && i < LLVMCountIncoming(user); i++)
      if (LLVMGetOperandUse(user, i) == use) place = LLVMGetIncomingBlock(user, i);
    if (!is_null_test(user) && !flow_block_dominates(planner->flow, block, place)) return false;
  }
  return true;
}

static LLVMValueRef first_non_phi(LLVMBasicBlockRef block) {
  LLVMValueRef first = LLVMGetFirstInstruction(block);
  return LLVMIsAPHINode(first) ? bridge_after(first) : first;
}

/* Hands the open group to a successor that alone needs it, or else closes it. */
static void bequeath(struct planner *planner, struct read_group *group, LLVMValueRef branch) {
  for (unsigned i = 0;
       group->count && LLVMIsABranchInst(branch) && i < LLVMGetNumSuccessors(branch); i++) {
    LLVMBasicBlockRef heir = LLVMGetSuccessor(branch, i);
    bool fits = !LLVMGetNextUse(LLVMGetFirstUse(LLVMBasicBlockAsValue(heir)));
    for (unsigned j = 0; fits && j < group->count; j++)
      fits = dominates_uses(planner, heir, group->reads[j]);
    if (!fits) continue;
    group->before = first_non_phi(heir);
    PUSH(planner->inherited, *group);
    map_set(&planner->heirs, heir, planner->inherited.count);
    return;
  }
  close_group(planner, group);
}

static void plan_block(struct planner *planner, LLVMBasicBlockRef block) {
  struct pass *pass = planner->pass;
  size_t inheritance = map_get(&planner->heirs, block);
  struct read_group group =
      inheritance ? planner->inherited.items[inheritance - 1] : (struct read_group){0};
  EACH_INSTRUCTION (instruction, block) {
    if (must_come_after(pass, &group, instruction)) close_group(planner, &group);
    if (LLVMIsAIntrinsicInst(instruction)) refuse_unknown_read(pass, instruction);
    refuse_atomic_call(pass, instruction);
    if (!is_read(pass, instruction) || !needs_barrier(planner, instruction)) continue;
    bool alone = !pass->options.elide || LLVMIsAAtomicCmpXchgInst(instruction);
    if (alone) close_group(planner, &group);
    group.reads[group.count++] = instruction;
    group.before = LLVMGetNextInstruction(instruction);
    if (alone || group.count == MOST_MERGED_READS) close_group(planner, &group);
  }
  bequeath(planner, &group, LLVMGetBasicBlockTerminator(block));
}

void plan_reads(struct pass *pass, LLVMValueRef function, struct read_plan *plan) {
  struct planner planner = {.pass = pass, .flow = flow_new(function), .plan = plan};
  LLVMBasicBlockRef *blocks = allocate_zeroed(LLVMCountBasicBlocks(function), sizeof *blocks);
  size_t count = flow_order(function, blocks);
  for (size_t i = 0; i < count; i++) plan_block(&planner, blocks[i]);
  free((void *)blocks);
  RELEASE(planner.inherited);
  map_release(&planner.heirs);
  flow_dispose(planner.flow);
}
