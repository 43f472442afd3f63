#include "finish/thread_local.h"

#include <stdio.h>
#include <string.h>

#include "support/build.h"
#include "support/options.h"
#include "support/pass.h"

enum { X86_FS_ADDRESS_SPACE = 257 };

bool thread_local_is_supported(struct pass *pass) {
  return pass->word_size == 8 && strstr(LLVMGetTarget(pass->module), "linux") &&
         (target_is(pass, "x86_64") || target_is(pass, "aarch64"));
}

static LLVMValueRef compute(struct pass *pass, LLVMTypeRef result, const char *text,
                            bool is_constant) {
  LLVMTypeRef type = LLVMFunctionType(result, NULL, 0, false);
  LLVMValueRef code = LLVMGetInlineAsm(type, text, strlen(text), "=r", strlen("=r"), !is_constant,
                                       false, LLVMInlineAsmDialectATT, false);
  LLVMValueRef call = ir_own(pass, LLVMBuildCall2(pass->builder, type, code, NULL, 0, ""));
  ir_set_attribute(pass, call, "nounwind");
  if (is_constant) ir_set_attribute(pass, call, "memory"); /* zero encodes memory(none) */
  return call;
}

/* A JIT cannot link a thread-local, so the runtime has the offset of NAME in NAME_offset. */
static LLVMValueRef load_offset(struct pass *pass, const char *name) {
  char symbol[SYMBOL_SIZE];
  (void)snprintf(symbol, sizeof symbol, "%s_offset", name);
  LLVMValueRef global = LLVMGetNamedGlobal(pass->module, symbol);
  if (!global) global = LLVMAddGlobal(pass->module, pass->word, symbol);
  LLVMSetGlobalConstant(global, true);
  return ir_own(pass, LLVMBuildLoad2(pass->builder, pass->word, global, ""));
}

/* In the initial-exec model, a variable has the same offset from every thread's pointer. */
static LLVMValueRef offset_of(struct pass *pass, const char *name) {
  if (pass->options.jit) return load_offset(pass, name);
  char text[4 * SYMBOL_SIZE];
  if (target_is(pass, "x86_64"))
    (void)snprintf(text, sizeof text, "movq %s@gottpoff(%%rip), $0", name);
  else
    (void)snprintf(text, sizeof text, "adrp $0, :gottprel:%s\n\tldr $0, [$0, :gottprel_lo12:%s]",
                   name, name);
  return compute(pass, pass->word, text, true);
}

LLVMValueRef thread_local_address(struct pass *pass, const char *name) {
  LLVMValueRef offset = offset_of(pass, name);
  if (target_is(pass, "x86_64"))
    return LLVMBuildIntToPtr(pass->builder, offset,
                             LLVMPointerTypeInContext(pass->context, X86_FS_ADDRESS_SPACE), "");
  return ir_offset(pass, compute(pass, pass->pointer, "mrs $0, tpidr_el0", false), offset);
}

LLVMValueRef thread_local_load(struct pass *pass, LLVMTypeRef type, LLVMValueRef address,
                               size_t offset) {
  address = ir_offset(pass, address, ir_word(pass, offset));
  LLVMValueRef load = ir_own(pass, LLVMBuildLoad2(pass->builder, type, address, ""));
  LLVMSetVolatile(load, true);
  return load;
}

void thread_local_store(struct pass *pass, LLVMValueRef value, LLVMValueRef address,
                        size_t offset) {
  address = ir_offset(pass, address, ir_word(pass, offset));
  LLVMSetVolatile(ir_own(pass, LLVMBuildStore(pass->builder, value, address)), true);
}
