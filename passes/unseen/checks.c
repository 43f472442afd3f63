#include "unseen/checks.h"

#include "support/bridge.h"
#include "support/build.h"
#include "support/calls.h"
#include "support/ir.h"
#include "unseen/targets.h"
#include "unseen/words.h"

#include <stdio.h>
#include <string.h>

static LLVMValueRef words_in(struct pass *pass, LLVMValueRef local) {
  LLVMValueRef count =
      LLVMBuildZExtOrBitCast(pass->builder, LLVMGetOperand(local, 0), pass->word, "");
  LLVMValueRef each = ir_word(pass, LLVMABISizeOfType(pass->layout, LLVMGetAllocatedType(local)));
  return LLVMBuildUDiv(pass->builder, LLVMBuildMul(pass->builder, count, each, ""),
                       ir_word(pass, pass->word_size), "");
}

/* A helper for each number of words keeps the code at the call short, and saves the registers. */
static LLVMValueRef helper_for(struct pass *pass, LLVMValueRef *arguments, unsigned count) {
  char name[SYMBOL_SIZE];
  (void)snprintf(name, sizeof name, "tricolor.enter.%u", count - 2);
  LLVMValueRef helper = LLVMGetNamedFunction(pass->module, name);
  if (helper) return helper;
  LLVMBuilderRef callers_builder = pass->builder;
  pass->builder = LLVMCreateBuilderInContext(pass->context);
  ARRAY(LLVMTypeRef) types = {0};
  for (unsigned i = 0; i < count; i++) PUSH(types, LLVMTypeOf(arguments[i]));
  helper = ir_begin_helper(pass, name, LLVMFunctionType(pass->pointer, types.items, count, false));
  ir_set_attribute(pass, helper, "cold");
  ir_set_attribute(pass, helper, "noinline");
  ir_set_attribute(pass, helper, "disable_sanitizer_instrumentation");
  LLVMSetFunctionCallConv(helper, LLVMPreserveMostCallConv);
  struct words words = {0};
  for (unsigned i = 0; i < count - 2; i++) PUSH(words.list, LLVMGetParam(helper, i));
  LLVMBuildRet(pass->builder, emit_enter(pass, LLVMGetParam(helper, count - 2), NULL,
                                         LLVMGetParam(helper, count - 1), &words));
  RELEASE(types);
  LLVMDisposeBuilder(pass->builder);
  pass->builder = callers_builder;
  return helper;
}

static LLVMValueRef emit_slow_path(struct pass *pass, LLVMValueRef call, LLVMValueRef callee,
                                   LLVMValueRef text) {
  LLVMValueRef site = LLVMGetBasicBlockParent(LLVMGetInsertBlock(pass->builder));
  struct words words = {0};
  for (unsigned i = 0; i < LLVMGetNumArgOperands(call); i++) {
    if (!may_expose(pass, call, i)) continue;
    unsigned behind = words_behind(pass, call, i);
    LLVMValueRef local = whole_local(pass, call, i);
    if (behind)
      expose_behind(pass, LLVMGetOperand(call, i), ir_word(pass, behind), callee, text, site);
    else if (local)
      expose_behind(pass, local, words_in(pass, local), callee, text, site);
    else
      add_words(pass, &words, LLVMGetOperand(call, i));
  }
  PUSH(words.list, callee);
  PUSH(words.list, text);
  LLVMValueRef helper = helper_for(pass, words.list.items, (unsigned)words.list.count);
  LLVMValueRef entry = ir_own(pass, ir_call(pass, ir_name(helper), pass->pointer, words.list.items,
                                            (unsigned)words.list.count));
  RELEASE(words.list);
  return entry;
}

/* To write by way of a pointer that it has loaded, assembly needs two accesses, or a call. */
static bool may_follow_pointers(LLVMValueRef code) {
  size_t length = 0, accesses = 0;
  const char *text = LLVMGetInlineAsmAsmString(code, &length);
  for (size_t i = 0; i < length; i++) accesses += text[i] == '(' || text[i] == '[';
  accesses += strstr(LLVMGetInlineAsmConstraintString(code, &length), "*m") != NULL;
  return accesses > 1 || strstr(text, "call") || strstr(text, "bl ") || strstr(text, "blr");
}

void expose_operands(struct pass *pass, LLVMValueRef call) {
  LLVMValueRef code = LLVMIsAInlineAsm(LLVMGetCalledValue(call));
  LLVMValueRef label = label_for(pass, code ? "inline assembly" : ir_callee_name(call),
                                 code && !may_follow_pointers(code) ? TRI_LABEL_SHALLOW : 0);
  ir_before(pass, call);
  emit_slow_path(pass, call, LLVMConstNull(pass->pointer), label);
}

static LLVMValueRef load_entry(struct pass *pass, uint64_t table, LLVMValueRef index) {
  /* Not a GEP: x86's constant hoisting would keep its base in a register. */
  LLVMValueRef offset = LLVMBuildMul(pass->builder, index, ir_word(pass, pass->word_size), "");
  LLVMValueRef place = ir_to_pointer(
      pass, LLVMBuildAdd(pass->builder, ir_displace(pass, offset), ir_word(pass, table), ""));
  LLVMValueRef load = ir_own(pass, LLVMBuildLoad2(pass->builder, pass->pointer, place, ""));
  /* x86 keeps loads in order, and folds only plain ones into the instructions that use them. */
  if (!target_is(pass, "x86_64") && table == TRI_KNOWN_TABLE)
    LLVMSetOrdering(load, LLVMAtomicOrderingAcquire);
  return load;
}

/* Gives the slow path a call of its own, so that the other reads its entry as it calls. */
static void call_apart(struct pass *pass, LLVMValueRef call, LLVMValueRef entry,
                       LLVMValueRef index) {
  LLVMValueRef calls[] = {call, LLVMInstructionClone(call)};
  LLVMBasicBlockRef paths[] = {LLVMGetInstructionParent(call), LLVMGetInsertBlock(pass->builder)};
  LLVMInsertIntoBuilder(pass->builder, calls[1]);
  set_callee(calls[1], entry);
  LLVMBasicBlockRef join = bridge_split_before(LLVMGetNextInstruction(call));
  LLVMSetSuccessor(LLVMGetBasicBlockTerminator(paths[1]), 0, join);
  ir_before(pass, call);
  set_callee(call, load_entry(pass, TRI_ENTRY_TABLE, index));
  if (LLVMTypeOf(call) == pass->void_type) return;
  LLVMPositionBuilderBeforeInstrAndDbgRecords(pass->builder, LLVMGetFirstInstruction(join));
  LLVMValueRef result = LLVMBuildPhi(pass->builder, LLVMTypeOf(call), "");
  LLVMReplaceAllUsesWith(call, result);
  LLVMAddIncoming(result, calls, paths, 2);
}

void check_callee(struct pass *pass, LLVMValueRef call) {
  LLVMBuilderRef builder = pass->builder;
  ir_before(pass, call);
  struct target target = {LLVMGetCalledValue(call), LLVMConstNull(pass->pointer)};
  if (ir_callee(call)) target = target_of(pass, ir_callee(call));
  LLVMValueRef callee = ir_to_pointer(pass, target.code);
  LLVMValueRef low =
      LLVMBuildTrunc(builder, ir_to_word(pass, ir_callee(call) ? ir_opaque(pass, callee) : callee),
                     LLVMInt16TypeInContext(pass->context), "");
  /* Opaque, or code generation would work it out again after the branch. */
  LLVMValueRef index = ir_opaque(pass, ir_to_word(pass, low));
  LLVMValueRef is_unknown =
      LLVMBuildICmp(builder, LLVMIntNE, load_entry(pass, TRI_KNOWN_TABLE, index), callee, "");
  bool has_entry =
      may_have_two_entries(pass, call) && LLVMTypeOf(LLVMGetCalledValue(call)) == pass->pointer;
  bool is_plain = LLVMIsACallInst(call) && LLVMGetTailCallKind(call) != LLVMTailCallKindMustTail;
  LLVMBasicBlockRef paths[] = {LLVMGetInsertBlock(builder), NULL};
  ir_if(pass, is_unknown, call, true);
  LLVMValueRef entries[] = {NULL, emit_slow_path(pass, call, callee, target.label)};
  if (!has_entry) return;
  if (is_plain) {
    call_apart(pass, call, entries[1], index);
    return;
  }
  paths[1] = LLVMGetInsertBlock(builder);
  LLVMBasicBlockRef head = paths[0], join = LLVMGetInstructionParent(call);
  paths[0] = LLVMInsertBasicBlockInContext(pass->context, join, "");
  LLVMSetSuccessor(LLVMGetBasicBlockTerminator(head), 1, paths[0]);
  LLVMPositionBuilderAtEnd(builder, paths[0]);
  entries[0] = load_entry(pass, TRI_ENTRY_TABLE, index);
  LLVMBuildBr(builder, join);
  LLVMPositionBuilderBeforeInstrAndDbgRecords(builder, call);
  LLVMValueRef entry = LLVMBuildPhi(builder, pass->pointer, "");
  LLVMAddIncoming(entry, entries, paths, 2);
  set_callee(call, entry);
}
