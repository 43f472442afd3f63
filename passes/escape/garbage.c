/* Two signs show that garbage is wanted:
 *
 *     for (int i = 0; i < n; i++) cons(i, NULL);     the source never reads the object
 *     while (!finalized) work();                     a loop waits for the collector
 *
 * The mark is an attribute of the allocator's call, so it survives inlining. */
#include "escape/garbage.h"

#include <string.h>

#include "escape/removable.h"
#include "support/bridge.h"
#include "support/ir.h"
#include "support/references.h"

enum { DEPTH = 6 };

struct marker {
  struct pass *pass;
  struct map results, bodies; /* what has been visited, for each of the two signs */
  bool has_observers;         /* the module uses finalizers or weak references */
};

static void mark(struct pass *pass, LLVMValueRef call) {
  LLVMAddCallSiteAttribute(call, LLVMAttributeFunctionIndex,
                           LLVMCreateStringAttribute(pass->context, ATTRIBUTE_GARBAGE,
                                                     sizeof ATTRIBUTE_GARBAGE - 1, "", 0));
}

static bool is_first_visit(struct map *visited, LLVMValueRef value) {
  if (map_get(visited, value)) return false;
  map_set(visited, value, true);
  return true;
}

/* ---- Results that are never read */

static bool is_only_written(LLVMValueRef pointer, int depth) {
  EACH_USE (use, pointer) {
    LLVMValueRef user = LLVMGetUser(use);
    bool is_step = LLVMIsAGetElementPtrInst(user) || LLVMIsAAddrSpaceCastInst(user);
    bool writes = (LLVMIsAStoreInst(user) && use == LLVMGetOperandUse(user, 1)) ||
                  (LLVMIsAMemIntrinsic(user) && use == LLVMGetOperandUse(user, 0));
    if (is_step ? !depth || !is_only_written(user, depth - 1) : !writes && !LLVMIsAICmpInst(user))
      return false;
  }
  return true;
}

static void mark_source(struct marker *marker, LLVMValueRef value, int depth) {
  value = underlying_object(value);
  if (!depth || !is_first_visit(&marker->results, value)) return;
  LLVMValueRef callee = ir_callee(value);
  if (allocates(marker->pass, value)) {
    mark(marker->pass, value);
  } else if (LLVMIsAPHINode(value) || LLVMIsASelectInst(value)) {
    for (int i = 0; i < LLVMGetNumOperands(value); i++)
      mark_source(marker, LLVMGetOperand(value, (unsigned)i), depth - 1);
  } else if (callee && is_first_visit(&marker->results, callee)) {
    EACH_BLOCK (block, callee) {
      LLVMValueRef last = LLVMGetBasicBlockTerminator(block);
      if (LLVMIsAReturnInst(last) && LLVMGetNumOperands(last))
        mark_source(marker, LLVMGetOperand(last, 0), depth - 1);
    }
  }
}

/* ---- Loops that wait */

static bool is_collectors(LLVMValueRef global) {
  return ir_starts_with(ir_name(global), "GC_") || ir_starts_with(ir_name(global), "tri_");
}

static bool has_observers(LLVMModuleRef module) {
  static const char *const words[] = {"finaliz", "_link", "weak", "ephemeron", "_on_", "callback"};
  for (LLVMValueRef each = LLVMGetFirstFunction(module); each; each = LLVMGetNextFunction(each))
    for (size_t i = 0; is_collectors(each) && i < sizeof words / sizeof *words; i++)
      if (strstr(ir_name(each), words[i])) return true;
  return false;
}

/* Whether a collection could change the value. */
static bool may_observe(struct marker *marker, LLVMValueRef value, int depth) {
  if (!depth || !LLVMIsAInstruction(value) || allocates(marker->pass, value)) return false;
  if (ir_is_call(value))
    return ir_callee(value) && !LLVMIsAIntrinsicInst(value) &&
           (is_collectors(ir_callee(value)) || marker->has_observers);
  if (LLVMIsALoadInst(value)) {
    LLVMValueRef place = underlying_object(LLVMGetOperand(value, 0));
    bool is_shared = LLVMGetVolatile(value) || LLVMGetOrdering(value);
    return marker->has_observers || is_collectors(place) ||
           (is_shared && !LLVMIsAAllocaInst(place));
  }
  for (int i = 0; i < LLVMGetNumOperands(value); i++)
    if (may_observe(marker, LLVMGetOperand(value, (unsigned)i), depth - 1)) return true;
  return false;
}

static void mark_block(struct marker *marker, LLVMBasicBlockRef block, int depth) {
  if (!depth || !is_first_visit(&marker->bodies, LLVMBasicBlockAsValue(block))) return;
  EACH_INSTRUCTION (call, block) {
    if (allocates(marker->pass, call))
      mark(marker->pass, call);
    else if (ir_callee(call))
      EACH_BLOCK (inner, ir_callee(call)) mark_block(marker, inner, depth - 1);
  }
}

/* No loop waits for an assertion to fail. */
static bool leaves(LLVMValueRef branch, struct loop *loop) {
  for (unsigned i = 0; i < 2; i++) {
    LLVMBasicBlockRef next = LLVMGetSuccessor(branch, i);
    const char *first = ir_callee_name(LLVMGetFirstInstruction(next));
    if (!loop_contains(loop, next) && !options_list_has("__assert_fail+abort", first)) return true;
  }
  return false;
}

static void mark_if_waiting(struct marker *marker, struct flow *flow, LLVMBasicBlockRef block) {
  LLVMValueRef branch = LLVMIsABranchInst(LLVMGetBasicBlockTerminator(block));
  if (!branch || !LLVMIsConditional(branch) ||
      !may_observe(marker, LLVMGetCondition(branch), DEPTH))
    return;
  struct loop *loop = flow_loop(flow, block);
  if (!loop || !leaves(branch, loop)) return;
  size_t count = 0;
  const LLVMBasicBlockRef *blocks = loop_blocks(loop, &count);
  while (count--) mark_block(marker, blocks[count], DEPTH);
}

void mark_wanted_garbage(struct pass *pass) {
  struct marker marker = {pass, .has_observers = has_observers(pass->module)};
  EACH_FUNCTION (function, pass) {
    struct flow *flow = flow_new(function);
    EACH_BLOCK (block, function) {
      /* Under LTO another module's options may be the ones that count. */
      if (!pass->options.escape) mark_block(&marker, block, 1);
      mark_if_waiting(&marker, flow, block);
      EACH_INSTRUCTION (call, block)
        if (ir_callee(call) && ir_is_pointer(call) && is_only_written(call, DEPTH))
          mark_source(&marker, call, DEPTH);
    }
    flow_dispose(flow);
  }
  map_release(&marker.results);
  map_release(&marker.bodies);
}
