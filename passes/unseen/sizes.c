/* The driver lists such globals before their files may have been compiled, and not every target has
 * a relocation for a symbol's size. So each size gets an absolute symbol, which costs no memory. */
#include "unseen/sizes.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "support/collections.h"
#include "support/ir.h"
#include "support/options.h"
#include "support/references.h"

static bool can_be_named(LLVMValueRef global) {
  LLVMLinkage linkage = LLVMGetLinkage(global);
  const char *name = ir_name(global);
  return !LLVMIsDeclaration(global) && !LLVMIsGlobalConstant(global) &&
         !LLVMIsThreadLocal(global) && linkage != LLVMInternalLinkage &&
         linkage != LLVMPrivateLinkage && *name && (*name < '0' || *name > '9') &&
         !name[strspn(name, TRI_NAME_LETTERS)];
}

static void publish(struct pass *pass, const char *name, uint64_t size, size_t earlier_length) {
  const char *suffix = TRI_SIZE_SUFFIX;
  size_t room = 3 * strlen(name) + 128, unused = 0;
  char *text = allocate_zeroed(room, 1);
  size_t length = (size_t)snprintf(text, room, ".weak %s%s\n.hidden %s%s\n.set %s%s, %" PRIu64 "\n",
                                   name, suffix, name, suffix, name, suffix, size);
  if (!memmem(LLVMGetModuleInlineAsm(pass->module, &unused), earlier_length, text, length))
    LLVMAppendModuleInlineAsm(pass->module, text, length);
  free(text);
}

void publish_sizes(struct pass *pass) {
  if (pass->options.foreign || pass->options.jit) return;
  size_t earlier_length = 0;
  LLVMGetModuleInlineAsm(pass->module, &earlier_length);
  for (LLVMValueRef global = LLVMGetFirstGlobal(pass->module); global;
       global = LLVMGetNextGlobal(global)) {
    uint64_t size = can_be_named(global) ? fixed_size(pass, LLVMGlobalGetValueType(global)) : 0;
    if (size > pass->word_size) publish(pass, ir_name(global), size, earlier_length);
  }
}
