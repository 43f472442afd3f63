/* Turns C's annotations into the function attributes that a front end would set directly. */
#include "prepare/markers.h"

#include <string.h>

#include "support/build.h"
#include "support/ir.h"
#include "support/pass.h"

static const char *attribute_for(LLVMValueRef annotation) {
  LLVMValueRef text = LLVMIsAGlobalVariable(annotation) ? LLVMGetInitializer(annotation) : NULL;
  if (!text || !LLVMIsAConstantDataArray(text) || !LLVMIsConstantString(text)) return NULL;
  size_t size = 0;
  const char *name = LLVMGetAsString(text, &size);
  if (!strncmp(name, "tricolor.allocator", size)) return ATTRIBUTE_ALLOCATOR;
  if (!strncmp(name, "tricolor.no_barriers", size)) return ATTRIBUTE_NO_BARRIERS;
  if (!strncmp(name, "tricolor.harmless", size)) return ATTRIBUTE_HARMLESS;
  if (!strncmp(name, "tricolor.removable", size)) return ATTRIBUTE_REMOVABLE;
  return NULL;
}

/* A barrier's own function would call itself if it had barriers. */
static void opt_out(struct pass *pass, const char *name) {
  LLVMValueRef function = *name ? LLVMGetNamedFunction(pass->module, name) : NULL;
  if (function) ir_set_string_attribute(pass, function, ATTRIBUTE_NO_BARRIERS);
}

void read_markers(struct pass *pass) {
  opt_out(pass, pass->options.contract.dirty_function);
  opt_out(pass, pass->options.contract.shade_function);
  LLVMValueRef global = LLVMGetNamedGlobal(pass->module, "llvm.global.annotations");
  LLVMValueRef entries = global ? LLVMGetInitializer(global) : NULL;
  for (int i = 0; entries && i < LLVMGetNumOperands(entries); i++) {
    LLVMValueRef entry = LLVMGetOperand(entries, (unsigned)i);
    if (LLVMGetNumOperands(entry) < 2) continue;
    LLVMValueRef function = LLVMIsAFunction(LLVMGetOperand(entry, 0));
    const char *attribute = attribute_for(LLVMGetOperand(entry, 1));
    if (function && attribute) ir_set_string_attribute(pass, function, attribute);
  }
}

/* Code that still lacks barriers would never get them once inlined into code that has its own. */
void isolate_instrumented(struct pass *pass) {
  EACH_FUNCTION (function, pass) {
    EACH_USE (use, function) {
      LLVMValueRef call = LLVMGetUser(use);
      if (ir_callee(call) == function &&
          ir_has_string_attribute(ir_function_of(call), ATTRIBUTE_DONE))
        ir_set_attribute(pass, call, "noinline");
    }
  }
}
