#include "unseen/links.h"

#include "support/build.h"
#include "support/calls.h"
#include "support/ir.h"
#include "support/references.h"
#include "unseen/forward.h"
#include "unseen/words.h"

#include <inttypes.h>
#include <llvm-c/Comdat.h>
#include <stdio.h>
#include <string.h>

bool can_link(struct pass *pass, LLVMValueRef call) {
  static const char *const in_memory[] = {"byval", "inalloca", "preallocated", "swifterror"};
  LLVMValueRef callee = ir_callee(call);
  LLVMTypeRef type = LLVMGetCalledFunctionType(call);
  if (!callee || !*ir_name(callee) || type != LLVMGlobalGetValueType(callee) ||
      LLVMIsFunctionVarArg(type) || returns_twice(call) ||
      LLVMGetInstructionCallConv(call) != LLVMCCallConv)
    return false;
  for (unsigned i = 0; i < LLVMGetNumArgOperands(call); i++) {
    if (whole_local(pass, call, i)) return false;
    for (size_t j = 0; j < sizeof in_memory / sizeof *in_memory; j++)
      if (ir_call_attribute(call, i + 1, in_memory[j])) return false;
  }
  return true;
}

static uint32_t hashed(uint32_t hash, unsigned more) { return (hash ^ more) * UINT32_C(16777619); }

static uint32_t hashed_text(uint32_t hash, const char *text, size_t length) {
  while (length--) hash = hashed(hash, (uint8_t)*text++);
  return hash;
}

/* A variable with no pointers in it gives nothing, where a stray pointer into the stack would. */
static bool gives_nothing(struct pass *pass, LLVMValueRef call, unsigned index) {
  LLVMValueRef argument = LLVMGetOperand(call, index);
  return ir_is_pointer(argument) && LLVMIsAAllocaInst(underlying_object(argument)) &&
         !words_behind(pass, call, index);
}

/* Calls share a stub only if it would do the same for each, with the same instructions. Modules may
 * even disagree about a function's type. */
static char *name_for(struct pass *pass, LLVMValueRef call, const char *role, bool exposes) {
  static const char *const targets[] = {"target-cpu", "target-features"};
  char *type = LLVMPrintTypeToString(LLVMGetCalledFunctionType(call));
  uint32_t hash = hashed_text(exposes, type, strlen(type));
  LLVMDisposeMessage(type);
  for (size_t i = 0; i < sizeof targets / sizeof *targets; i++) {
    LLVMAttributeRef target = LLVMGetStringAttributeAtIndex(
        ir_callee(call), LLVMAttributeFunctionIndex, targets[i], (unsigned)strlen(targets[i]));
    unsigned length = 0;
    const char *text = target ? LLVMGetStringAttributeValue(target, &length) : "";
    hash = hashed_text(hash, text, length);
  }
  for (unsigned i = 0; i < LLVMGetNumArgOperands(call); i++) {
    hash = hashed(hash, ir_call_attribute(call, i + 1, "signext") != NULL);
    if (exposes)
      hash = hashed(hash, 2 * words_behind(pass, call, i) + gives_nothing(pass, call, i));
  }
  size_t size = strlen(ir_callee_name(call)) + SYMBOL_SIZE;
  char *name = allocate_zeroed(size, 1);
  (void)snprintf(name, size, "%s.%s.%08" PRIx32, ir_callee_name(call), role, hash);
  return name;
}

/* The objects of a program share one copy, unless the callee's name may mean another function
 * elsewhere, as assembly can arrange. A JIT, which is whoever collects the errors, may drop one
 * module and keep another, so each has its own. */
static bool can_share(struct pass *pass, LLVMValueRef function) {
  size_t length = 0;
  const char *assembly = LLVMGetModuleInlineAsm(pass->module, &length);
  return !pass->errors && strstr(LLVMGetTarget(pass->module), "linux") && !is_local(function) &&
         !strstr(assembly, ir_name(function));
}

static void share(struct pass *pass, LLVMValueRef global, const char *group) {
  LLVMSetLinkage(global, LLVMLinkOnceAnyLinkage);
  LLVMSetVisibility(global, LLVMHiddenVisibility);
  LLVMSetComdat(global, LLVMGetOrInsertComdat(pass->module, group));
}

static void define_stub(struct pass *pass, LLVMValueRef stub, LLVMValueRef link, LLVMValueRef model,
                        bool exposes) {
  LLVMValueRef function = ir_callee(model);
  struct words words = {0};
  ir_set_string_attribute(pass, stub, ATTRIBUTE_DONE);
  ir_set_attribute(pass, stub, "optsize");
  LLVMPositionBuilderAtEnd(pass->builder, LLVMGetEntryBasicBlock(stub));
  LLVMSetCurrentDebugLocation2(pass->builder, NULL);
  LLVMValueRef name = ir_string(pass, ir_name(function));
  for (unsigned i = 0; exposes && i < LLVMCountParams(stub); i++) {
    unsigned behind = words_behind(pass, model, i);
    if (behind)
      expose_behind(pass, LLVMGetParam(stub, i), ir_word(pass, behind), function, name,
                    return_address(pass));
    else if (!gives_nothing(pass, model, i))
      add_words(pass, &words, LLVMGetParam(stub, i));
  }
  /* With no words at all, the runtime would let later calls bypass the stub. */
  if (exposes && !words.list.count) PUSH(words.list, ir_word(pass, 0));
  LLVMValueRef entry = emit_enter(pass, function, link, name, &words);
  LLVMValueRef call = forward_call(pass->builder, entry);
  LLVMSetTailCallKind(call, LLVMTailCallKindMustTail);
  LLVMBuildRet(pass->builder, LLVMTypeOf(call) == pass->void_type ? NULL : call);
}

static LLVMValueRef link_of(struct pass *pass, LLVMValueRef call, bool exposes) {
  LLVMValueRef function = ir_callee(call);
  char *name = name_for(pass, call, "link", exposes);
  LLVMValueRef link = LLVMGetNamedGlobal(pass->module, name);
  if (!link) {
    char *stub_name = name_for(pass, call, "stub", exposes);
    LLVMValueRef stub = forward_new(function, stub_name);
    free(stub_name);
    link = LLVMAddGlobal(pass->module, pass->pointer, name);
    LLVMSetInitializer(link, stub);
    LLVMSetLinkage(link, LLVMInternalLinkage);
    if (can_share(pass, function)) {
      share(pass, link, name);
      share(pass, stub, name);
    }
    forward_use_true_address(function);
    define_stub(pass, stub, link, call, exposes);
  }
  free(name);
  return link;
}

/* What the callee's declaration said of its arguments, an indirect call must say itself. */
static void copy_attributes(struct pass *pass, LLVMValueRef call, LLVMValueRef callee) {
  static const char *const promises[] = {"noreturn", "nounwind", "cold"};
  for (size_t i = 0; i < sizeof promises / sizeof *promises; i++)
    if (ir_has_attribute(callee, promises[i])) ir_set_attribute(pass, call, promises[i]);
  for (unsigned index = LLVMAttributeReturnIndex; index <= LLVMCountParams(callee); index++) {
    unsigned count = LLVMGetAttributeCountAtIndex(callee, index);
    LLVMAttributeRef *attributes = (LLVMAttributeRef *)allocate_zeroed(count, sizeof *attributes);
    LLVMGetAttributesAtIndex(callee, index, attributes);
    for (unsigned i = 0; i < count; i++) LLVMAddCallSiteAttribute(call, index, attributes[i]);
    free((void *)attributes);
  }
}

void call_through_link(struct pass *pass, LLVMValueRef call, bool exposes) {
  LLVMValueRef callee = ir_callee(call), link = link_of(pass, call, exposes);
  ir_before(pass, call);
  LLVMValueRef entry = ir_own(pass, LLVMBuildLoad2(pass->builder, pass->pointer, link, ""));
  copy_attributes(pass, call, callee);
  set_callee(call, entry);
}
