#include "unseen/targets.h"

#include "support/bridge.h"
#include "support/build.h"
#include "support/ir.h"
#include "unseen/forward.h"
#include "unseen/harmless.h"

#include <stdio.h>
#include <string.h>

#define BINDER "tricolor.bind"

bool can_use_assembly(struct pass *pass) {
  return !pass->errors && !pass->options.jit && strstr(LLVMGetTarget(pass->module), "linux") &&
         (target_is(pass, "x86_64") || target_is(pass, "aarch64"));
}

/* Stubs are made while other code is half built, so each has a builder of its own. */
static LLVMBuilderRef begin_aside(struct pass *pass) {
  LLVMBuilderRef callers = pass->builder;
  pass->builder = LLVMCreateBuilderInContext(pass->context);
  return callers;
}

static void end_aside(struct pass *pass, LLVMBuilderRef callers) {
  LLVMDisposeBuilder(pass->builder);
  pass->builder = callers;
}

LLVMValueRef add_assembly(struct pass *pass, const char *name, const char *text,
                          LLVMValueRef *symbols, unsigned count) {
  static const char *const attributes[] = {"naked", "noinline", "optsize",
                                           "disable_sanitizer_instrumentation"};
  LLVMBuilderRef callers = begin_aside(pass);
  LLVMValueRef made =
      ir_begin_helper(pass, name, LLVMFunctionType(pass->void_type, NULL, 0, false));
  for (size_t i = 0; i < sizeof attributes / sizeof *attributes; i++)
    ir_set_attribute(pass, made, attributes[i]);
  LLVMRemoveEnumAttributeAtIndex(made, LLVMAttributeFunctionIndex, ir_attribute_kind("uwtable"));
  LLVMTypeRef types[] = {pass->pointer, pass->pointer};
  LLVMTypeRef type = LLVMFunctionType(pass->void_type, types, count, false);
  const char *constraints =
      target_is(pass, "x86_64") ? (count > 1 ? "^Ws,^Ws" : "^Ws") : (count > 1 ? "S,S" : "S");
  LLVMValueRef code = LLVMGetInlineAsm(type, text, strlen(text), constraints, strlen(constraints),
                                       true, false, LLVMInlineAsmDialectATT, false);
  ir_own(pass, LLVMBuildCall2(pass->builder, type, code, symbols, count, ""));
  LLVMBuildUnreachable(pass->builder);
  end_aside(pass, callers);
  return made;
}

/* dlsym knows its caller by the return address. */
static LLVMValueRef add_lookup_caller(struct pass *pass) {
  LLVMTypeRef types[] = {pass->pointer, pass->pointer, pass->pointer};
  LLVMTypeRef type = LLVMFunctionType(pass->pointer, types, 3, false);
  LLVMValueRef caller = ir_begin_helper(pass, "tricolor.look_up", type);
  ir_set_attribute(pass, caller, "disable_sanitizer_instrumentation");
  LLVMValueRef arguments[] = {LLVMConstNull(pass->pointer), LLVMGetParam(caller, 1),
                              LLVMGetParam(caller, 2)};
  LLVMValueRef call =
      LLVMBuildCall2(pass->builder, type, LLVMGetParam(caller, 0), arguments, 3, "");
  LLVMSetTailCallKind(call, LLVMTailCallKindNoTail);
  LLVMBuildRet(pass->builder, ir_own(pass, call));
  return caller;
}

/* The objects of one library share the flag. */
static void bind_when_loaded(struct pass *pass) {
  if (LLVMGetNamedFunction(pass->module, BINDER)) return;
  LLVMBuilderRef callers = begin_aside(pass);
  LLVMValueRef arguments[] = {add_lookup_caller(pass),
                              LLVMAddGlobal(pass->module, pass->i8, "tricolor.is_bound")};
  LLVMSetInitializer(arguments[1], LLVMConstNull(pass->i8));
  LLVMSetLinkage(arguments[1], LLVMWeakAnyLinkage);
  LLVMSetVisibility(arguments[1], LLVMHiddenVisibility);
  LLVMValueRef constructor =
      ir_begin_helper(pass, BINDER, LLVMFunctionType(pass->void_type, NULL, 0, false));
  ir_call(pass, "tri_rt_bind", pass->void_type, arguments, 2);
  LLVMBuildRetVoid(pass->builder);
  bridge_add_constructor(constructor, TRI_ATTACH_PRIORITY + 1);
  end_aside(pass, callers);
}

static LLVMValueRef jump_to(struct pass *pass, LLVMValueRef function) {
  size_t size = strlen(ir_name(function)) + sizeof ".jump";
  char *name = allocate_zeroed(size, 1);
  (void)snprintf(name, size, "%s.jump", ir_name(function));
  LLVMValueRef jump = LLVMGetNamedFunction(pass->module, name);
  if (!jump)
    jump = add_assembly(pass, name, target_is(pass, "x86_64") ? "jmp ${0:c}@PLT" : "hint 34; b $0",
                        &function, 1);
  free(name);
  bind_when_loaded(pass);
  return jump;
}

LLVMValueRef label_for(struct pass *pass, const char *name, unsigned flags) {
  if (!flags) return ir_string(pass, name);
  size_t size = strlen(name) + 2;
  char *text = allocate_zeroed(size, 1);
  (void)snprintf(text, size, "%c%s", TRI_LABEL | flags, name);
  LLVMValueRef label = ir_string(pass, text);
  free(text);
  return label;
}

struct target target_of(struct pass *pass, LLVMValueRef function) {
  unsigned flags = label_flags(pass, function);
  LLVMValueRef code = function;
  if (tables_may_move(pass) && can_use_assembly(pass) && is_defined_elsewhere(function) &&
      LLVMGetVisibility(function) == LLVMDefaultVisibility && !(flags & TRI_LABEL_IF_GLIBC)) {
    code = jump_to(pass, function);
    flags |= TRI_LABEL_JUMP;
  } else {
    forward_use_true_address(function);
  }
  return (struct target){code, label_for(pass, ir_name(function), flags)};
}
