/* Ties a module to the runtime: deletes the headers' call that keeps an uninstrumented object from
 * linking, and adds the constructor that tells the runtime how the module was compiled. */
#include <string.h>

#include "pass.h"
#include "stages.h"

#define CONSTRUCTOR "tricolor.attach"

static void delete_guard(struct pass *pass, const char *name) {
  LLVMValueRef guard = LLVMGetNamedFunction(pass->module, name);
  if (!guard) return;
  while (LLVMGetFirstUse(guard)) {
    LLVMValueRef call = LLVMIsACallInst(LLVMGetUser(LLVMGetFirstUse(guard)));
    if (!call || LLVMGetFirstUse(call)) return;
    LLVMInstructionEraseFromParent(call);
  }
  LLVMDeleteFunction(guard);
}

/* An early stage, so that this error comes before any that the mismatch would cause. */
void check_header(struct pass *pass) {
  bool typed = pass->options.typed;
  if (!LLVMGetNamedFunction(pass->module, typed ? TRI_NEEDS_PLAIN : TRI_NEEDS_TYPED)) return;
  pass_error(pass, NULL,
             "the pass runs with refs=%s, but Tricolor's header was read %s TRICOLOR_TYPED; "
             "define that macro if and only if refs=typed",
             typed ? "typed" : "plain", typed ? "without" : "with");
}

void attach_module(struct pass *pass) {
  delete_guard(pass, pass->options.typed ? TRI_NEEDS_TYPED : TRI_NEEDS_PLAIN);
  if (pass->options.foreign || LLVMGetNamedFunction(pass->module, CONSTRUCTOR)) return;
  size_t length = 0;
  const char *source = LLVMGetSourceFileName(pass->module, &length);
  char *name = memcpy(allocate_zeroed(length + 1, 1), source, length);
  LLVMValueRef arguments[] = {LLVMConstInt(pass->i32, options_config(&pass->options), false),
                              ir_string(pass, name)};
  free(name);
  LLVMValueRef constructor =
      ir_begin_helper(pass, CONSTRUCTOR, LLVMFunctionType(pass->void_type, NULL, 0, false));
  ir_call(pass, "tri_attach", pass->void_type, arguments, 2);
  LLVMBuildRetVoid(pass->builder);
  bridge_add_constructor(constructor, TRI_ATTACH_PRIORITY);
}
