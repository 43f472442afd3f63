#include "unseen/expose.h"

#include "lower/cards.h"
#include "support/bridge.h"
#include "support/build.h"
#include "support/calls.h"
#include "support/ir.h"
#include "support/references.h"
#include "unseen/checks.h"
#include "unseen/entries.h"
#include "unseen/harmless.h"
#include "unseen/links.h"
#include "unseen/words.h"

#include <stdio.h>
#include <string.h>

#define NAME(function) #function,
static const char *const allocators[] = {TRI_INNER_ALLOCATORS(NAME) NULL};
static const char *const containers[] = {TRI_WRAPPED_CONTAINERS(NAME) NULL};

/* Only calls are redirected: a pointer to the function may reach any code. */
static void redirect_calls(struct pass *pass, const char *const *names, const char *prefix) {
  for (; *names; names++) {
    LLVMValueRef function = LLVMGetNamedFunction(pass->module, *names);
    if (!function || !LLVMIsDeclaration(function)) continue;
    char name[SYMBOL_SIZE];
    (void)snprintf(name, sizeof name, "%s%s", prefix, *names);
    for (LLVMUseRef use = LLVMGetFirstUse(function), next; use; use = next) {
      LLVMValueRef call = LLVMGetUser(use), inner = LLVMGetNamedFunction(pass->module, name);
      next = LLVMGetNextUse(use);
      if (ir_callee(call) != function ||
          use != LLVMGetOperandUse(call, (unsigned)LLVMGetNumOperands(call) - 1))
        continue;
      set_callee(call, inner
                           ? inner
                           : LLVMAddFunction(pass->module, name, LLVMGlobalGetValueType(function)));
    }
  }
}

static bool exposes_anything(struct pass *pass, LLVMValueRef call) {
  for (unsigned i = 0; i < LLVMGetNumArgOperands(call); i++)
    if (may_expose(pass, call, i)) return true;
  return false;
}

static bool has_register_as_address(const char *text) {
  for (const char *at = text; (at = strpbrk(at, "([")); at++)
    if (at[1] && strchr("$%xr", at[1 + strspn(at + 1, " ")])) return true;
  return strstr(text, "rep") || strstr(text, "stos");
}

static bool has_array_as_output(LLVMValueRef call) {
  LLVMAttributeRef type = memory_outputs(call) ? ir_call_attribute(call, 1, "elementtype") : NULL;
  return type && LLVMGetTypeKind(LLVMGetTypeAttributeValue(type)) == LLVMArrayTypeKind;
}

/* Assembly that writes through a register should declare that it clobbers memory. Some does not,
 * and some names a variable-length array, of which IR shows only the first element. */
static bool may_write_anywhere(LLVMValueRef call) {
  LLVMValueRef code = LLVMGetCalledValue(call);
  size_t length = 0;
  const char *text = LLVMGetInlineAsmAsmString(code, &length);
  if (!length) return false;
  if (strstr(LLVMGetInlineAsmConstraintString(code, &length), "~{memory}")) return true;
  bool only_prefetches =
      (ir_starts_with(text, "prefetch") || ir_starts_with(text, "prfm")) && !strpbrk(text, ";\n");
  return !only_prefetches && !has_array_as_output(call) && has_register_as_address(text);
}

/* Each argument is gray from its mark until the call returns, which covers the writes near it. */
static bool mark_and_hold(struct pass *pass, LLVMValueRef call) {
  const struct options *options = &pass->options;
  if (options->barrier != TRI_BARRIER_CARD || options->cleaning != TRI_CLEANING_PAUSE ||
      options->typed ||
      (LLVMIsACallInst(call) && LLVMGetTailCallKind(call) == LLVMTailCallKindMustTail))
    return false;
  for (unsigned i = 0; i < LLVMGetNumArgOperands(call); i++) {
    if (!ir_is_pointer(LLVMGetOperand(call, i)) || !may_be_scanned(pass, LLVMGetOperand(call, i)))
      continue;
    ir_before(pass, call);
    LLVMValueRef held = ir_opaque(pass, LLVMGetOperand(call, i));
    LLVMSetOperand(call, i, held);
    emit_card_mark(pass, held, call);
    ir_after(pass, call);
    ir_hold(pass, held);
  }
  return true;
}

/* Whether every function in a constant is ours, and has one entry. */
static bool lists_only_ours(LLVMValueRef constant, const struct map *bodies) {
  if (LLVMIsAFunction(constant)) return is_surely_ours(constant) && !map_get(bodies, constant);
  if (LLVMIsAGlobalVariable(constant)) return true;
  if (LLVMIsAGlobalValue(constant) || LLVMIsAConstantExpr(constant) ||
      LLVMIsAConstantDataSequential(constant))
    return false;
  int64_t number = 0;
  if (ir_constant(constant, &number)) return number < UINT16_MAX;
  for (int i = 0; i < LLVMGetNumOperands(constant); i++)
    if (!lists_only_ours(LLVMGetOperand(constant, (unsigned)i), bodies)) return false;
  return true;
}

static bool is_from_own_table(LLVMValueRef callee, const struct map *bodies) {
  LLVMValueRef table = LLVMIsALoadInst(callee)
                           ? LLVMIsAGlobalVariable(underlying_object(LLVMGetOperand(callee, 0)))
                           : NULL;
  return table && LLVMIsGlobalConstant(table) && !LLVMIsDeclaration(table) &&
         LLVMGetLinkage(table) != LLVMWeakAnyLinkage &&
         lists_only_ours(LLVMGetInitializer(table), bodies);
}

static void treat_direct_call(struct pass *pass, LLVMValueRef call, LLVMValueRef callee) {
  enum harm harm = harm_of(pass, callee);
  if (harm == HARM_IN_CALL && mark_and_hold(pass, call)) return;
  /* The program may define operator new, whose first entry would expose every object. */
  bool exposes = harm != HARM_NONE, seeks_entry = exposes ? may_have_two_entries(pass, call)
                                                          : ir_starts_with(ir_name(callee), "_Zn");
  bool has_objects = exposes && exposes_anything(pass, call);
  if (!has_objects && !seeks_entry) return;
  if (can_link(pass, call))
    call_through_link(pass, call, has_objects);
  else
    check_callee(pass, call);
}

static void treat_call(struct pass *pass, LLVMValueRef call, const struct map *bodies) {
  LLVMValueRef callee = LLVMGetCalledValue(call);
  if (LLVMIsAGlobalAlias(callee) && LLVMGetLinkage(callee) == LLVMExternalLinkage &&
      LLVMIsAFunction(LLVMAliasGetAliasee(callee)))
    callee = LLVMAliasGetAliasee(callee);
  if (LLVMIsAInlineAsm(callee)) {
    if (may_write_anywhere(call) && !is_opted_out(pass, call) && exposes_anything(pass, call))
      expose_operands(pass, call);
  } else if (LLVMIsAFunction(callee) && is_surely_ours(callee)) {
    if (map_get(bodies, callee)) set_callee(call, (LLVMValueRef)map_get(bodies, callee));
  } else if (ir_callee(call)) {
    treat_direct_call(pass, call, callee);
  } else if (!is_from_own_table(callee, bodies) &&
             (exposes_anything(pass, call) || may_have_two_entries(pass, call))) {
    check_callee(pass, call);
  }
}

/* Other code may be loaded where this module was. Even one built for a program may be linked into
 * a shared library. */
static void forget_when_unloaded(struct pass *pass) {
  static const char name[] = "tricolor.forget";
  if (LLVMGetNamedFunction(pass->module, name)) return;
  LLVMValueRef destructor =
      ir_begin_helper(pass, name, LLVMFunctionType(pass->void_type, NULL, 0, false));
  ir_call(pass, "tri_rt_forget_functions", pass->void_type, NULL, 0);
  LLVMBuildRetVoid(pass->builder);
  bridge_add_destructor(destructor, TRI_ATTACH_PRIORITY);
}

void expose_arguments(struct pass *pass) {
  if (pass->options.foreign) return;
  redirect_calls(pass, allocators, "tri_inner_");
  if (pass->options.barrier == TRI_BARRIER_NONE || pass->word_size != sizeof(uint64_t)) return;
  redirect_calls(pass, containers, "tri_wrap_");
  struct map bodies = {0};
  ARRAY(LLVMValueRef) calls = {0};
  make_entries(pass, &bodies);
  EACH_FUNCTION (function, pass) {
    if (is_resolver(function)) continue;
    EACH_BLOCK (block, function)
      EACH_INSTRUCTION (call, block)
        if (ir_is_call(call) && !is_own(pass, call) && !LLVMIsAIntrinsicInst(call))
          PUSH(calls, call);
  }
  /* Last first, so that each split moves only the instructions up to the next. */
  while (calls.count--) treat_call(pass, calls.items[calls.count], &bodies);
  RELEASE(calls);
  map_release(&bodies);
  declare_harmless_libraries(pass);
  forget_when_unloaded(pass);
}
