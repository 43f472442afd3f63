/* Inlines the fast path of an allocation of small size:
 *
 *     object = run->cursor;
 *     if (object < run->limit) run->cursor += run->step; else object = tri_rt_refill(index);
 *
 * A pause may land anywhere in it. It never takes or changes a running thread's run, and no cell of
 * a run is swept before the run is closed, so the object needs no reference until the sequence has
 * ended, when a register holds it. */

#include "finish/allocate.h"

#include <string.h>

#include "finish/thread_local.h"
#include "support/allocators.h"
#include "support/bridge.h"
#include "support/build.h"
#include "support/collections.h"
#include "support/ir.h"
#include "support/options.h"
#include "support/pass.h"

/* Whether the pointer goes nowhere, and all that is derived from it lies before the object's end,
 * which is `room` bytes on. */
static bool stays_inside(LLVMValueRef pointer, int64_t room, int depth) {
  EACH_USE (use, pointer) {
    LLVMValueRef user = LLVMGetUser(use);
    int64_t step = 0;
    if (LLVMIsALoadInst(user) || LLVMIsAICmpInst(user) || ir_is_hold(user) ||
        (LLVMIsAStoreInst(user) && LLVMGetOperand(user, 0) != pointer))
      continue;
    bool is_step = ir_opaque_source(user) ||
                   (LLVMIsAGetElementPtrInst(user) && bridge_constant_step(user, &step));
    if (!is_step || step < 0 || step >= room || !depth ||
        !stays_inside(user, room - step, depth - 1))
      return false;
  }
  return true;
}

/* A tight cell has no byte to spare, so a stored pointer just past it would not keep it alive. */
static bool may_be_tight(LLVMValueRef call, size_t size) {
  enum { DEPTH = 4 };
  return TRI_IS_TIGHT(size) &&
         (LLVMGetCallSiteStringAttribute(call, LLVMAttributeFunctionIndex, ATTRIBUTE_TIGHT,
                                         sizeof ATTRIBUTE_TIGHT - 1) ||
          stays_inside(call, (int64_t)size, DEPTH));
}

static size_t run_index(LLVMValueRef call, size_t size, bool leaf) {
  return may_be_tight(call, size) ? TRI_TIGHT_RUN_INDEX(size, leaf) : TRI_RUN_INDEX(size, leaf);
}

static bool find_run(LLVMValueRef call, size_t *index) {
  size_t size = 0;
  const struct allocator *allocator = inline_allocator(call, &size);
  if (!allocator) return false;
  *index = run_index(call, size, allocator->leaf);
  return true;
}

static bool is_used_in(LLVMValueRef value, LLVMBasicBlockRef block) {
  EACH_USE (use, value)
    if (LLVMGetInstructionParent(LLVMGetUser(use)) == block) return true;
  return false;
}

/* If the call is followed by "if (!object) give up", removes that test, which only the slow path
 * needs, and returns the block that gives up. */
static LLVMBasicBlockRef take_null_test(struct pass *pass, LLVMValueRef call) {
  LLVMValueRef test = LLVMGetNextInstruction(call);
  if (LLVMGetICmpPredicate(test) != LLVMIntEQ || LLVMGetOperand(test, 0) != call ||
      !LLVMIsNull(LLVMGetOperand(test, 1)))
    return NULL;
  LLVMValueRef branch = LLVMIsABranchInst(LLVMGetNextInstruction(test));
  if (!branch || !LLVMIsConditional(branch) || LLVMGetCondition(branch) != test) return NULL;
  LLVMBasicBlockRef failure = LLVMGetSuccessor(branch, 0), success = LLVMGetSuccessor(branch, 1);
  if (LLVMGetNumSuccessors(LLVMGetBasicBlockTerminator(failure)) || failure == success ||
      LLVMIsAPHINode(LLVMGetFirstInstruction(failure)) || is_used_in(call, failure) ||
      LLVMGetNextUse(LLVMGetFirstUse(test)))
    return NULL;
  ir_before(pass, branch);
  LLVMBuildBr(pass->builder, success);
  LLVMInstructionEraseFromParent(branch);
  LLVMInstructionEraseFromParent(test);
  return failure;
}

/* Steps the run that lies `offset` bytes into `runs` past `object`. */
static void advance(struct pass *pass, LLVMValueRef object, LLVMValueRef runs, size_t offset) {
  size_t cursor = offset + offsetof(struct tri_run, cursor);
  LLVMValueRef size =
      thread_local_load(pass, pass->word, runs, offset + offsetof(struct tri_run, step));
  /* x86 folds a second load of the cursor into one add to memory. */
  LLVMValueRef start = target_is(pass, "x86_64") ? thread_local_load(pass, pass->word, runs, cursor)
                                                 : ir_to_word(pass, object);
  thread_local_store(pass, LLVMBuildAdd(pass->builder, start, size, ""), runs, cursor);
}

static void inline_allocation(struct pass *pass, LLVMValueRef call, size_t index) {
  LLVMBuilderRef builder = pass->builder;
  LLVMTypeRef type = LLVMTypeOf(call);
  size_t cursor = index * sizeof(struct tri_run) + offsetof(struct tri_run, cursor);
  size_t limit = index * sizeof(struct tri_run) + offsetof(struct tri_run, limit);
  LLVMBasicBlockRef failure = take_null_test(pass, call);

  ir_before(pass, call);
  LLVMValueRef runs = thread_local_address(pass, "tri_rt_runs");
  LLVMValueRef objects[2] = {thread_local_load(pass, type, runs, cursor)};
  LLVMValueRef is_empty = LLVMBuildICmp(builder, LLVMIntUGE, objects[0],
                                        thread_local_load(pass, type, runs, limit), "");
  LLVMBasicBlockRef head = LLVMGetInsertBlock(builder);

  ir_if(pass, is_empty, call, true);
  LLVMBasicBlockRef join = LLVMGetInstructionParent(call);
  LLVMBasicBlockRef paths[2] = {LLVMInsertBasicBlockInContext(pass->context, join, ""),
                                LLVMGetInsertBlock(builder)};
  LLVMValueRef argument = ir_word(pass, index);
  objects[1] = ir_call_cold(pass, "tri_rt_refill", pass->pointer, &argument, 1);
  objects[1] = LLVMBuildPointerCast(builder, objects[1], type, "");
  if (failure) {
    LLVMValueRef jump = LLVMGetBasicBlockTerminator(paths[1]);
    LLVMBuildCondBr(builder, LLVMBuildIsNull(builder, objects[1], ""), failure, join);
    LLVMInstructionEraseFromParent(jump);
  }

  LLVMSetSuccessor(LLVMGetBasicBlockTerminator(head), 1, paths[0]);
  LLVMPositionBuilderAtEnd(builder, paths[0]);
  advance(pass, objects[0], runs, index * sizeof(struct tri_run));
  LLVMBuildBr(builder, join);

  LLVMPositionBuilderBeforeInstrAndDbgRecords(builder, call);
  LLVMValueRef object = LLVMBuildPhi(builder, type, "");
  LLVMAddIncoming(object, objects, paths, 2);
  LLVMReplaceAllUsesWith(call, object);
  LLVMInstructionEraseFromParent(call);
}

/* ---- Sizes known only at run time, and invokes. The call stays, as the slow path. */

static const struct allocator *sized_allocator(struct pass *pass, LLVMValueRef call) {
  if (!ir_callee(call) || !LLVMIsDeclaration(ir_callee(call)) || !ir_is_pointer(call) ||
      LLVMGetNumArgOperands(call) != 1 || LLVMTypeOf(LLVMGetOperand(call, 0)) != pass->word)
    return NULL;
  int64_t size = 0;
  bool is_constant = ir_constant(LLVMGetOperand(call, 0), &size);
  if (LLVMIsAInvokeInst(call)
          ? (uint64_t)size > TRI_INLINE_MAX
          : is_constant || LLVMGetTailCallKind(call) == LLVMTailCallKindMustTail)
    return NULL;
  const struct allocator *allocator = allocator_named(ir_callee_name(call));
  return allocator && allocator->takes_size ? allocator : NULL;
}

/* Takes a cell of the run at `run` if `may_fit` holds and the run has one; else makes the call. */
static void try_run_first(struct pass *pass, LLVMValueRef call, LLVMValueRef may_fit,
                          LLVMValueRef run) {
  LLVMBuilderRef builder = pass->builder;
  LLVMTypeRef type = LLVMTypeOf(call);
  LLVMBasicBlockRef head = LLVMGetInstructionParent(call), slow = bridge_split_before(call);
  LLVMBasicBlockRef join = bridge_split_before(bridge_after(call));
  LLVMBasicBlockRef returned = LLVMIsAInvokeInst(call) ? LLVMGetNormalDest(call) : slow;
  LLVMBasicBlockRef test = LLVMInsertBasicBlockInContext(pass->context, slow, "");
  LLVMBasicBlockRef paths[2] = {LLVMInsertBasicBlockInContext(pass->context, slow, ""), returned};
  LLVMInstructionEraseFromParent(LLVMGetBasicBlockTerminator(head));
  LLVMPositionBuilderAtEnd(builder, head);
  if (LLVMIsAConstantInt(may_fit) && !LLVMIsNull(may_fit))
    LLVMBuildBr(builder, test);
  else
    LLVMBuildCondBr(builder, may_fit, test, slow);

  LLVMPositionBuilderAtEnd(builder, test);
  LLVMValueRef objects[2] = {thread_local_load(pass, type, run, offsetof(struct tri_run, cursor)),
                             call};
  LLVMValueRef limit = thread_local_load(pass, type, run, offsetof(struct tri_run, limit));
  LLVMBuildCondBr(builder, LLVMBuildICmp(builder, LLVMIntULT, objects[0], limit, ""), paths[0],
                  slow);
  LLVMPositionBuilderAtEnd(builder, paths[0]);
  advance(pass, objects[0], run, 0);
  LLVMBuildBr(builder, join);

  LLVMPositionBuilderBeforeInstrAndDbgRecords(builder, LLVMGetFirstInstruction(join));
  LLVMValueRef object = LLVMBuildPhi(builder, type, "");
  LLVMReplaceAllUsesWith(call, object);
  LLVMAddIncoming(object, objects, paths, 2);
}

/* An object of unknown size may be an array, so its cell is never tight. */
static LLVMValueRef run_index_of(struct pass *pass, LLVMValueRef call, bool leaf) {
  LLVMValueRef size = LLVMGetOperand(call, 0);
  int64_t constant = 0;
  if (ir_constant(size, &constant)) return ir_word(pass, run_index(call, (size_t)constant, leaf));
  return LLVMBuildAdd(pass->builder,
                      LLVMBuildUDiv(pass->builder, size, ir_word(pass, TRI_GRANULE), ""),
                      ir_word(pass, TRI_RUN_INDEX(0, leaf)), "");
}

static void inline_sized(struct pass *pass, LLVMValueRef call, bool leaf) {
  LLVMBuilderRef builder = pass->builder;
  ir_before(pass, call);
  LLVMValueRef is_small = LLVMBuildICmp(builder, LLVMIntULE, LLVMGetOperand(call, 0),
                                        ir_word(pass, TRI_INLINE_MAX), "");
  LLVMValueRef index = run_index_of(pass, call, leaf);
  LLVMValueRef offset = LLVMBuildMul(builder, index, ir_word(pass, sizeof(struct tri_run)), "");
  try_run_first(pass, call, is_small,
                ir_offset(pass, thread_local_address(pass, "tri_rt_runs"), offset));
}

/* ---- One object with a layout. Only the runtime knows which run serves it, so each call site
 * remembers that in a variable. */

static bool is_single_typed(LLVMValueRef call) {
  return LLVMIsACallInst(call) && !strcmp(ir_callee_name(call), "tri_rt_new_one") &&
         ir_is_pointer(call) && LLVMGetNumArgOperands(call) == 1 &&
         LLVMGetTailCallKind(call) != LLVMTailCallKindMustTail;
}

static void inline_typed(struct pass *pass, LLVMValueRef call) {
  LLVMBuilderRef builder = pass->builder;
  LLVMValueRef place = LLVMAddGlobal(pass->module, pass->word, "tricolor.place");
  LLVMSetInitializer(place, LLVMConstAllOnes(pass->word));
  LLVMSetLinkage(place, LLVMInternalLinkage);
  ir_before(pass, call);
  LLVMValueRef offset = ir_own(pass, LLVMBuildLoad2(builder, pass->word, place, ""));
  LLVMSetOrdering(offset, LLVMAtomicOrderingMonotonic);
  LLVMValueRef lanes = thread_local_address(pass, "tri_rt_lanes");
  LLVMValueRef size = thread_local_load(pass, pass->word, lanes, offsetof(struct tri_lanes, size));
  LLVMValueRef start =
      thread_local_load(pass, pass->pointer, lanes, offsetof(struct tri_lanes, start));
  LLVMValueRef run = LLVMBuildGEP2(builder, pass->i8, start, &offset, 1, "");
  try_run_first(pass, call, LLVMBuildICmp(builder, LLVMIntULT, offset, size, ""), run);

  ir_before(pass, call);
  LLVMValueRef arguments[] = {LLVMGetOperand(call, 0), place};
  LLVMValueRef object = ir_call_cold(pass, "tri_rt_new_one_at", pass->pointer, arguments, 2);
  LLVMReplaceAllUsesWith(call, LLVMBuildPointerCast(builder, object, LLVMTypeOf(call), ""));
  LLVMInstructionEraseFromParent(call);
}

void inline_allocations(struct pass *pass) {
  if (pass->options.foreign || !pass->options.inline_allocation || !thread_local_is_supported(pass))
    return;
  ARRAY(LLVMValueRef) calls = {0};
  size_t index = 0;
  EACH_FUNCTION (function, pass) {
    if (ir_has_attribute(function, "minsize")) continue;
    EACH_BLOCK (block, function)
      EACH_INSTRUCTION (instruction, block)
        if (find_run(instruction, &index) || sized_allocator(pass, instruction) ||
            is_single_typed(instruction))
          PUSH(calls, instruction);
  }
  /* Last first, so that each split moves only the instructions up to the next. */
  while (calls.count--) {
    LLVMValueRef call = calls.items[calls.count];
    if (find_run(call, &index))
      inline_allocation(pass, call, index);
    else if (is_single_typed(call))
      inline_typed(pass, call);
    else
      inline_sized(pass, call, sized_allocator(pass, call)->leaf);
  }
  RELEASE(calls);
}
