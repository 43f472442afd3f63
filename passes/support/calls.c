#include "support/calls.h"

#include <string.h>

#include "support/bridge.h"
#include "support/ir.h"
#include "support/options.h"
#include "support/pass.h"

static bool is_matching_call(LLVMValueRef call, LLVMValueRef function) {
  return ir_callee(call) == function &&
         LLVMGetCalledFunctionType(call) == LLVMGlobalGetValueType(function);
}

bool has_known_callers(LLVMValueRef function) {
  LLVMLinkage linkage = LLVMGetLinkage(function);
  if (linkage != LLVMInternalLinkage && linkage != LLVMPrivateLinkage) return false;
  EACH_USE (use, function) {
    LLVMValueRef call = LLVMGetUser(use);
    if (!is_matching_call(call, function) ||
        use != LLVMGetOperandUse(call, (unsigned)LLVMGetNumOperands(call) - 1) ||
        !wants_barriers(ir_function_of(call)))
      return false;
  }
  return LLVMGetFirstUse(function);
}

LLVMValueRef known_callee(LLVMValueRef call) {
  LLVMValueRef callee = ir_callee(call);
  bool known = callee && bridge_is_exact(callee) && is_matching_call(call, callee) &&
               wants_barriers(callee) && !ir_has_attribute(callee, "naked");
  return known ? callee : NULL;
}

/* Under -fno-builtin, and from other front ends, libc's functions come without the attribute. */
bool returns_twice(LLVMValueRef instruction) {
  static const char names[] = "setjmp+_setjmp+sigsetjmp+__sigsetjmp+getcontext+llvm.eh.sjlj.setjmp";
  return ir_is_call(instruction) && (bridge_returns_twice(instruction) ||
                                     options_list_has(names, ir_callee_name(instruction)));
}

bool is_real_call(LLVMValueRef instruction) {
  if (!ir_is_call(instruction)) return false;
  const char *name = ir_callee_name(instruction);
  return !ir_starts_with(name, "llvm.") || ir_starts_with(name, "llvm.experimental.gc.") ||
         !bridge_falls_through(instruction);
}

static enum atomic_operation atomic_operation(const char *name) {
  if (ir_starts_with(name, "__atomic_load")) return ATOMIC_LOAD;
  if (ir_starts_with(name, "__atomic_store")) return ATOMIC_STORE;
  if (ir_starts_with(name, "__atomic_exchange")) return ATOMIC_EXCHANGE;
  return ir_starts_with(name, "__atomic_compare_exchange") ? ATOMIC_COMPARE : NOT_ATOMIC;
}

struct atomic_call atomic_call(LLVMValueRef value) {
  const char *name = ir_callee_name(value);
  struct atomic_call call = {.operation = atomic_operation(name)};
  if (!call.operation || LLVMGetNumArgOperands(value) < 2) return (struct atomic_call){0};
  const char *suffix = name + strcspn(name, "0123456789");
  call.is_generic = !*suffix;
  call.object = call.is_generic ? 1 : 0;
  call.size = strtol(suffix, NULL, 10);
  if (call.is_generic && !ir_constant(LLVMGetOperand(value, 0), &call.size)) call.size = -1;
  return call;
}

unsigned memory_outputs(LLVMValueRef call) {
  size_t length = 0;
  const char *constraints = LLVMGetInlineAsmConstraintString(LLVMGetCalledValue(call), &length);
  unsigned outputs = 0;
  for (size_t i = 0; i + 1 < length; i++) outputs += !strncmp(constraints + i, "=*", 2);
  return outputs;
}
