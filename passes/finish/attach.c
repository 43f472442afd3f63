/* Ties a module to the runtime: deletes the headers' call that keeps an uninstrumented object from
 * linking, and adds the constructor that tells the runtime how the module was compiled. */
#include "finish/attach.h"

#include <string.h>

#include "support/bridge.h"
#include "support/build.h"
#include "support/collections.h"
#include "support/options.h"
#include "support/pass.h"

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

/* The store is volatile, or LTO could drop it before the last functions have got their barriers. */
static void attach_anywhere(struct pass *pass, LLVMValueRef arguments[2]) {
  LLVMValueRef displacement = ir_call(pass, "tri_rt_attach_anywhere", pass->word, arguments, 2);
  LLVMSetVolatile(
      ir_own(pass, LLVMBuildStore(pass->builder, displacement, ir_displacement_word(pass))), true);
}

/* The constructor reads its own entry, so that neither LTO nor --gc-sections drops it. */
static void list_in_section(struct pass *pass, LLVMValueRef constructor) {
  LLVMTypeRef type = LLVMTypeOf(constructor);
  LLVMValueRef entry = LLVMAddGlobal(pass->module, type, CONSTRUCTOR ".entry");
  LLVMSetInitializer(entry, constructor);
  LLVMSetLinkage(entry, LLVMPrivateLinkage);
  LLVMSetSection(entry, TRI_ATTACH_SECTION);
  LLVMSetAlignment(entry, pass->word_size);
  LLVMSetVolatile(ir_own(pass, LLVMBuildLoad2(pass->builder, type, entry, "")), true);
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
  if (tables_may_move(pass))
    attach_anywhere(pass, arguments);
  else
    ir_call(pass, "tri_attach", pass->void_type, arguments, 2);
  list_in_section(pass, constructor);
  LLVMBuildRetVoid(pass->builder);
  bridge_add_constructor(constructor, TRI_ATTACH_PRIORITY);
}
