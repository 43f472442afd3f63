#include "support/bridge.h"

#include <llvm/ADT/PostOrderIterator.h>
#include <llvm/Analysis/AssumptionCache.h>
#include <llvm/Analysis/BlockFrequencyInfo.h>
#include <llvm/Analysis/BranchProbabilityInfo.h>
#include <llvm/Analysis/LoopInfo.h>
#include <llvm/Analysis/ScalarEvolutionExpressions.h>
#include <llvm/Analysis/TargetLibraryInfo.h>
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/DiagnosticInfo.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/MDBuilder.h>
#include <llvm/IR/Module.h>
#include <llvm/Support/KnownBits.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>
#include <llvm/Transforms/Utils/LoopUtils.h>
#include <llvm/Transforms/Utils/ModuleUtils.h>
#include <llvm/Transforms/Utils/ScalarEvolutionExpander.h>

using namespace llvm;

static const char *const pass_name = "tricolor";

void bridge_error(LLVMContextRef context, LLVMValueRef at, const char *message) {
  if (auto *instruction = dyn_cast_or_null<Instruction>(unwrap(at)))
    unwrap(context)->diagnose(DiagnosticInfoUnsupported(*instruction->getFunction(), message,
                                                        instruction->getDebugLoc()));
  else if (auto *function = dyn_cast_or_null<Function>(unwrap(at)))
    unwrap(context)->diagnose(
        DiagnosticInfoUnsupported(*function, message, function->getSubprogram()));
  else
    unwrap(context)->emitError(message);
}

bool bridge_wants_remarks(LLVMContextRef context) {
  return unwrap(context)->getLLVMRemarkStreamer() ||
         unwrap(context)->getDiagHandlerPtr()->isAnyRemarkEnabled(pass_name);
}

void bridge_remark(LLVMValueRef at, const char *barrier, const char *outcome, const char *rule,
                   const char *reason) {
  auto *instruction = unwrap<Instruction>(at);
  auto emit = [&](auto remark) {
    using Field = DiagnosticInfoOptimizationBase::Argument;
    remark << Field("Barrier", barrier) << (StringRef(barrier) == "allocation" ? " " : " barrier ")
           << Field("Outcome", outcome) << " (" << Field("Rule", rule)
           << "): " << Field("Reason", reason);
    instruction->getContext().diagnose(remark);
  };
  if (StringRef(outcome) == "kept")
    emit(OptimizationRemarkMissed(pass_name, rule, instruction));
  else
    emit(OptimizationRemark(pass_name, rule, instruction));
}

LLVMValueRef bridge_strip_offset(LLVMValueRef pointer, int64_t *offset) {
  auto *step = dyn_cast<GetElementPtrInst>(unwrap(pointer));
  /* Only in unreachable code can GEPs form a cycle; the bound ends it. */
  for (int depth = 0; step && step->isInBounds() && depth < 64; depth++) {
    const DataLayout &layout = step->getDataLayout();
    APInt bytes(layout.getIndexTypeSizeInBits(step->getType()), 0);
    if (step->getType()->isVectorTy() || !step->accumulateConstantOffset(layout, bytes) ||
        !bytes.isSignedIntN(32))
      break;
    *offset += bytes.getSExtValue();
    pointer = wrap(step->getPointerOperand());
    step = dyn_cast<GetElementPtrInst>(unwrap(pointer));
  }
  return pointer;
}

bool bridge_constant_step(LLVMValueRef gep, int64_t *offset) {
  auto *step = unwrap<GetElementPtrInst>(gep);
  const DataLayout &layout = step->getDataLayout();
  APInt bytes(layout.getIndexTypeSizeInBits(step->getType()), 0);
  if (step->getType()->isVectorTy() || !step->accumulateConstantOffset(layout, bytes) ||
      !bytes.isSignedIntN(64))
    return false;
  *offset = bytes.getSExtValue();
  return true;
}

bool bridge_is_multiple(LLVMModuleRef module, LLVMValueRef integer, unsigned unit) {
  KnownBits bits = computeKnownBits(unwrap(integer), unwrap(module)->getDataLayout());
  return bits.countMinTrailingZeros() >= Log2_32(unit);
}

bool bridge_is_exact(LLVMValueRef function) {
  auto *definition = unwrap<Function>(function);
  return definition->hasExactDefinition() && definition->isDSOLocal();
}

bool bridge_returns_twice(LLVMValueRef call) {
  return unwrap<CallBase>(call)->hasFnAttr(Attribute::ReturnsTwice);
}

bool bridge_may_write(LLVMValueRef instruction) {
  return unwrap<Instruction>(instruction)->mayWriteToMemory();
}

bool bridge_may_write_argument(LLVMValueRef call, unsigned index) {
  auto *site = unwrap<CallBase>(call);
  return isModSet(site->getMemoryEffects().getModRef(IRMemLocation::ArgMem)) &&
         !site->onlyReadsMemory(index);
}

bool bridge_falls_through(LLVMValueRef instruction) {
  return isGuaranteedToTransferExecutionToSuccessor(unwrap<Instruction>(instruction));
}

bool bridge_comes_before(LLVMValueRef a, LLVMValueRef b) {
  return unwrap<Instruction>(a)->comesBefore(unwrap<Instruction>(b));
}

LLVMBasicBlockRef bridge_split_before(LLVMValueRef instruction) {
  auto *first = unwrap<Instruction>(instruction);
  return wrap(first->getParent()->splitBasicBlock(first));
}

LLVMValueRef bridge_if_then(LLVMValueRef condition, LLVMValueRef before, bool unlikely) {
  auto *next = unwrap<Instruction>(before);
  MDNode *weights =
      unlikely ? MDBuilder(next->getContext()).createUnlikelyBranchWeights() : nullptr;
  return wrap(SplitBlockAndInsertIfThen(unwrap(condition), next->getIterator(), false, weights));
}

LLVMValueRef bridge_repeat(LLVMValueRef count, LLVMValueRef before, LLVMValueRef *index) {
#if LLVM_VERSION_MAJOR >= 20
  auto next = unwrap<Instruction>(before)->getIterator();
#else
  auto *next = unwrap<Instruction>(before);
#endif
  auto [body, counter] = SplitBlockAndInsertSimpleForLoop(unwrap(count), next);
  *index = wrap(counter);
  return wrap(body);
}

bool bridge_is_identity(LLVMValueRef operation, LLVMValueRef value) {
  auto *binary = unwrap<Instruction>(operation);
  for (bool ignores_sign : {false, true})
    if (unwrap(value) ==
        ConstantExpr::getBinOpIdentity(binary->getOpcode(), binary->getType(), true, ignores_sign))
      return true;
  return false;
}

LLVMValueRef bridge_after(LLVMValueRef value) {
  if (auto *argument = dyn_cast<Argument>(unwrap(value)))
    return wrap(&*argument->getParent()->getEntryBlock().getFirstNonPHIOrDbgOrAlloca());
  auto *instruction = unwrap<Instruction>(value);
  BasicBlock *block = instruction->getParent();
  if (!instruction->isTerminator())
    return wrap(isa<PHINode>(instruction) ? &*block->getFirstInsertionPt()
                                          : instruction->getNextNode());
  BasicBlock *next = instruction->getSuccessor(0);
  if (!next->getSinglePredecessor() || isa<PHINode>(next->front()))
    next = SplitBlockPredecessors(next, {block}, ".returned");
  return wrap(&*next->getFirstInsertionPt());
}

void bridge_add_constructor(LLVMValueRef function, int priority) {
  auto *constructor = unwrap<Function>(function);
  appendToGlobalCtors(*constructor->getParent(), constructor, priority);
}

void bridge_add_destructor(LLVMValueRef function, int priority) {
  auto *destructor = unwrap<Function>(function);
  appendToGlobalDtors(*destructor->getParent(), destructor, priority);
}

namespace {
template <typename T, typename... Arguments> T &lazy(std::optional<T> &slot, Arguments &&...from) {
  return slot ? *slot : slot.emplace(from...);
}
} // namespace

struct flow {
  Function &function;
  std::optional<DominatorTree> dominator_tree{};
  std::optional<LoopInfo> loop_info{};
  std::optional<BranchProbabilityInfo> probabilities{};
  std::optional<BlockFrequencyInfo> frequency_info{};
  std::optional<TargetLibraryInfoImpl> library_table{};
  std::optional<TargetLibraryInfo> library{};
  std::optional<AssumptionCache> assumptions{};
  std::optional<ScalarEvolution> scalar_evolution{};
  size_t queries = 0;

  DominatorTree &dominators() { return lazy(dominator_tree, function); }
  LoopInfo &loops() { return lazy(loop_info, dominators()); }
  BlockFrequencyInfo &frequencies() {
    return lazy(frequency_info, function,
                lazy(probabilities, function, loops(), nullptr, &dominators()), loops());
  }
  ScalarEvolution &evolution() {
    /* These caches are lists, so a value that every loop uses would make queries quadratic. */
    if (++queries % 256 == 0 && scalar_evolution)
      scalar_evolution->forgetBlockAndLoopDispositions();
    if (!library)
      library.emplace(library_table.emplace(Triple(function.getParent()->getTargetTriple())));
    return lazy(scalar_evolution, function, *library, lazy(assumptions, function), dominators(),
                loops());
  }
};

static Loop *unwrap(loop *handle) { return reinterpret_cast<Loop *>(handle); }
static loop *wrap(Loop *value) { return reinterpret_cast<loop *>(value); }

flow *flow_new(LLVMValueRef function) { return new flow{*unwrap<Function>(function)}; }
void flow_dispose(flow *flow) { delete flow; }

size_t flow_order(LLVMValueRef function, LLVMBasicBlockRef *blocks) {
  size_t count = 0;
  for (BasicBlock *block : ReversePostOrderTraversal<Function *>(unwrap<Function>(function)))
    blocks[count++] = wrap(block);
  return count;
}

bool flow_dominates(flow *flow, LLVMValueRef value, LLVMValueRef instruction) {
  return flow->dominators().dominates(unwrap(value), unwrap<Instruction>(instruction));
}

bool flow_block_dominates(flow *flow, LLVMBasicBlockRef a, LLVMBasicBlockRef b) {
  return flow->dominators().dominates(unwrap(a), unwrap(b));
}

LLVMBasicBlockRef flow_immediate_dominator(flow *flow, LLVMBasicBlockRef block) {
  DomTreeNode *node = flow->dominators().getNode(unwrap(block));
  return node && node->getIDom() ? wrap(node->getIDom()->getBlock()) : nullptr;
}

LLVMBasicBlockRef flow_common_dominator(flow *flow, LLVMBasicBlockRef a, LLVMBasicBlockRef b) {
  return wrap(flow->dominators().findNearestCommonDominator(unwrap(a), unwrap(b)));
}

double flow_frequency(flow *flow, LLVMBasicBlockRef block) {
  BlockFrequencyInfo &frequencies = flow->frequencies();
  return double(frequencies.getBlockFreq(unwrap(block)).getFrequency()) /
         double(frequencies.getEntryFreq().getFrequency());
}

loop *flow_loop(flow *flow, LLVMBasicBlockRef block) {
  return wrap(flow->loops().getLoopFor(unwrap(block)));
}

loop *flow_stepping_loop(flow *flow, LLVMValueRef pointer) {
  /* Most pointers are fields of something that scalar evolution knows nothing about. */
  const Value *base = unwrap(pointer)->stripInBoundsConstantOffsets();
  const auto *call = dyn_cast<CallInst>(base);
  if (isa<LoadInst, Argument, AllocaInst>(base) || (call && call->isInlineAsm()) ||
      flow->loops().empty())
    return nullptr;
  const SCEV *whole = flow->evolution().getSCEV(unwrap(pointer));
  for (const SCEV *term : isa<SCEVAddExpr>(whole) ? whole->operands() : ArrayRef(whole))
    if (auto *steps = dyn_cast<SCEVAddRecExpr>(term))
      return wrap(const_cast<Loop *>(steps->getLoop()));
  return nullptr;
}

loop *loop_parent(loop *loop) { return wrap(unwrap(loop)->getParentLoop()); }
LLVMBasicBlockRef loop_header(loop *loop) { return wrap(unwrap(loop)->getHeader()); }
LLVMBasicBlockRef loop_predecessor(loop *loop) { return wrap(unwrap(loop)->getLoopPredecessor()); }

bool loop_contains(loop *loop, LLVMBasicBlockRef block) {
  return unwrap(loop)->contains(unwrap(block));
}

const LLVMBasicBlockRef *loop_blocks(loop *loop, size_t *count) {
  *count = unwrap(loop)->getNumBlocks();
  return reinterpret_cast<const LLVMBasicBlockRef *>(unwrap(loop)->getBlocks().data());
}

LLVMBasicBlockRef *loop_exits(loop *loop, size_t *count) {
  SmallVector<BasicBlock *> found;
  unwrap(loop)->getUniqueExitBlocks(found);
  *count = found.size();
  auto *exits = static_cast<LLVMBasicBlockRef *>(safe_calloc(*count, sizeof(LLVMBasicBlockRef)));
  transform(found, exits, [](BasicBlock *block) { return wrap(block); });
  return exits;
}

static SCEVExpander expander_for(flow *flow) {
#if LLVM_VERSION_MAJOR >= 22
  return SCEVExpander(flow->evolution(), pass_name, false);
#else
  return SCEVExpander(flow->evolution(), flow->function.getDataLayout(), pass_name, false);
#endif
}

bool flow_sweep(flow *flow, LLVMValueRef address, LLVMBasicBlockRef block, sweep *sweep) {
  ScalarEvolution &evolution = flow->evolution();
  Loop *loop = flow->loops().getLoopFor(unwrap(block));
  const auto *steps = dyn_cast<SCEVAddRecExpr>(evolution.getSCEV(unwrap(address)));
  if (!steps || steps->getLoop() != loop || !steps->isAffine()) return false;
  const auto *step = dyn_cast<SCEVConstant>(steps->getStepRecurrence(evolution));
  const SCEV *repeats = evolution.getBackedgeTakenCount(loop);
  if (!step || isa<SCEVCouldNotCompute>(repeats)) return false;
  sweep->step = step->getAPInt().getSExtValue();
  const SCEV *extent =
      evolution.getMulExpr(evolution.getTruncateOrZeroExtend(repeats, step->getType()),
                           evolution.getConstant(step->getAPInt().abs()));
  const SCEV *lowest =
      sweep->step < 0 ? evolution.getMinusSCEV(steps->getStart(), extent) : steps->getStart();
  sweep->lowest = lowest;
  sweep->extent = extent;
  SCEVExpander expander = expander_for(flow);
  /* Computing another loop's counter needs a preheader there, which a computed goto rules out. */
  auto is_out_of_reach = [](const SCEV *part) {
    const auto *counter = dyn_cast<SCEVAddRecExpr>(part);
    return counter && any_of(predecessors(counter->getLoop()->getHeader()), [](BasicBlock *from) {
             return isa<IndirectBrInst>(from->getTerminator());
           });
  };
  if (SCEVExprContains(lowest, is_out_of_reach) || SCEVExprContains(extent, is_out_of_reach))
    return false;
  return expander.isSafeToExpand(lowest) && expander.isSafeToExpand(extent);
}

bool flow_sweep_distance(flow *flow, const sweep *a, const sweep *b, int64_t *distance) {
  const auto *from = static_cast<const SCEV *>(a->lowest);
  const auto *to = static_cast<const SCEV *>(b->lowest);
  if (a->extent != b->extent || from->getType() != to->getType()) return false;
  const auto *difference = dyn_cast<SCEVConstant>(flow->evolution().getMinusSCEV(to, from));
  if (difference) *distance = difference->getAPInt().getSExtValue();
  return difference;
}

void flow_isolate_loop(flow *flow, loop *handle) {
  Loop *loop = unwrap(handle);
  if (!loop->getLoopPreheader())
    InsertPreheaderForLoop(loop, &flow->dominators(), &flow->loops(), nullptr, false);
  formDedicatedExitBlocks(loop, &flow->dominators(), &flow->loops(), nullptr, false);
}

LLVMValueRef flow_compute(flow *flow, const void *expression, LLVMValueRef before) {
  SCEVExprContains(static_cast<const SCEV *>(expression), [&](const SCEV *part) {
    const auto *counter = dyn_cast<SCEVAddRecExpr>(part);
    if (counter && !counter->getLoop()->getLoopPreheader())
      InsertPreheaderForLoop(const_cast<Loop *>(counter->getLoop()), &flow->dominators(),
                             &flow->loops(), nullptr, false);
    return false;
  });
  SCEVExpander expander = expander_for(flow);
  expander.disableCanonicalMode();
  return wrap(expander.expandCodeFor(static_cast<const SCEV *>(expression), nullptr,
                                     unwrap<Instruction>(before)));
}
