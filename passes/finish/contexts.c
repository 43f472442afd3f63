/* A coroutine may copy its own frames just before it calls swapcontext, and the copy would miss a
 * wrapper's. So the runtime says which function to call. And no pause holds what a copy points at,
 * so if there was one, the runtime is asked to hold it all again:
 *
 *     before = pauses;  tri_rt_swapper(from, to)(from, to);  tri_rt_swapped(before);
 *
 * Nothing else lives across the call, since a value that is spilled after the copy comes back
 * stale. A stale count only costs a scan. */
#include "finish/contexts.h"

#include "support/build.h"
#include "support/calls.h"
#include "support/collections.h"
#include "support/ir.h"
#include "support/options.h"

static void guard_swap(struct pass *pass, LLVMValueRef call) {
  ir_before(pass, call);
  LLVMValueRef contexts[] = {LLVMGetOperand(call, 0), LLVMGetOperand(call, 1)};
  set_callee(call, ir_own(pass, ir_call(pass, "tri_rt_swapper", pass->pointer, contexts, 2)));
  if (pass->options.barrier == TRI_BARRIER_NONE ||
      (LLVMIsACallInst(call) && LLVMGetTailCallKind(call) == LLVMTailCallKindMustTail))
    return;
  LLVMValueRef before = ir_own(
      pass, LLVMBuildLoad2(pass->builder, pass->i64, ir_fixed_address(pass, TRI_PAUSE_COUNT), ""));
  LLVMSetVolatile(before, true);
  ir_after(pass, call);
  ir_own(pass, ir_call(pass, "tri_rt_swapped", pass->void_type, &before, 1));
}

static bool takes_two_pointers(struct pass *pass, LLVMValueRef call) {
  return LLVMGetNumArgOperands(call) == 2 && LLVMTypeOf(LLVMGetOperand(call, 0)) == pass->pointer &&
         LLVMTypeOf(LLVMGetOperand(call, 1)) == pass->pointer;
}

void guard_swaps(struct pass *pass) {
  LLVMValueRef wrapper = LLVMGetNamedFunction(pass->module, "tri_wrap_swapcontext");
  if (!wrapper) return;
  ARRAY(LLVMValueRef) calls = {0};
  EACH_USE (use, wrapper) {
    LLVMValueRef user = LLVMGetUser(use);
    if (ir_callee(user) == wrapper && takes_two_pointers(pass, user)) PUSH(calls, user);
  }
  EACH (call, calls) guard_swap(pass, *call);
  RELEASE(calls);
}
