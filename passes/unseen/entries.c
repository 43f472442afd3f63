#include "unseen/entries.h"

#include "support/bridge.h"
#include "support/build.h"
#include "support/calls.h"
#include "support/ir.h"
#include "support/references.h"
#include "unseen/checks.h"
#include "unseen/forward.h"
#include "unseen/prefix.h"
#include "unseen/results.h"
#include "unseen/words.h"

#include <string.h>

bool is_resolver(LLVMValueRef function) {
  EACH_USE (use, function)
    if (LLVMIsAGlobalIFunc(LLVMGetUser(use))) return true;
  return false;
}

static bool has_address_taken(LLVMValueRef function) {
  EACH_USE (use, function) {
    LLVMValueRef user = LLVMGetUser(use);
    if (LLVMIsABlockAddress(user)) continue;
    if (!ir_is_call(user) || use != LLVMGetOperandUse(user, (unsigned)LLVMGetNumOperands(user) - 1))
      return true;
  }
  return false;
}

/* An empty function has no entry of its own. Without a prefix, one is taken to have no barriers. */
static bool can_have_prefix(LLVMValueRef function) {
  return LLVMGetLinkage(function) != LLVMAvailableExternallyLinkage &&
         !LLVMHasPrefixData(function) && !ir_has_attribute(function, "naked") &&
         !LLVMIsAUnreachableInst(LLVMGetFirstInstruction(LLVMGetEntryBasicBlock(function)));
}

/* The words of a struct that is returned in memory, if it is. */
static uint64_t words_of_sret(struct pass *pass, LLVMValueRef function) {
  LLVMAttributeRef sret =
      LLVMGetEnumAttributeAtIndex(function, 1, LLVMGetEnumAttributeKindForName("sret", 4));
  if (!sret || !has_pointers(pass, LLVMGetTypeAttributeValue(sret))) return 0;
  return LLVMABISizeOfType(pass->layout, LLVMGetTypeAttributeValue(sret)) / pass->word_size;
}

/* What a function's first entry has to expose. */
struct results {
  LLVMValueRef function;
  bool is_returned, is_stored, is_open;
  struct output *outputs; /* for each parameter */
  struct instructions writers;
};

struct entries {
  struct pass *pass;
  struct outputs summaries;
  struct map index; /* of each function in `split`, plus one */
  ARRAY(struct results) split;
};

static void release_results(struct results *results) {
  free(results->outputs);
  RELEASE(results->writers.list);
}

/* An argument that is also read is nearly always a context, which most of a program's functions
 * take. To copy them all would double the code, so its first bytes stand for it. */
static struct output find_output(struct entries *entries, struct results *results,
                                 LLVMValueRef argument, bool is_helper) {
  enum { CONTEXT_BYTES = 1024 };
  size_t before = results->writers.list.count;
  struct output output =
      output_of(entries->pass, &entries->summaries, argument, is_helper, &results->writers);
  if (output.is_open && output.is_read) output = (struct output){.end = CONTEXT_BYTES};
  if (!output.is_open) results->writers.list.count = before;
  return output;
}

static struct results find_results(struct entries *entries, LLVMValueRef function, bool is_helper) {
  struct pass *pass = entries->pass;
  unsigned count = LLVMCountParams(function);
  struct results results = {.function = function,
                            .is_returned = returns_object(pass, function),
                            .outputs = allocate_zeroed(count + 1, sizeof *results.outputs)};
  for (unsigned i = 0; i < count; i++) {
    struct output *output = &results.outputs[i];
    if (LLVMGetEnumAttributeAtIndex(function, i + 1, ir_attribute_kind("byval"))) continue;
    if (i == 0 && words_of_sret(pass, function))
      output->end = (int64_t)(words_of_sret(pass, function) * pass->word_size);
    else
      *output = find_output(entries, &results, LLVMGetParam(function, i), is_helper);
    results.is_stored |= is_output(*output);
    results.is_open |= output->is_open;
  }
  return results;
}

/* No function can pass on variable arguments and then go on, nor can one find what was stored in an
 * output that has no bounds. So there the first entry is a whole copy. */
static bool needs_copy(const struct results *results) {
  return results->is_open || LLVMIsFunctionVarArg(LLVMGlobalGetValueType(results->function));
}

static void consider(struct entries *entries, LLVMValueRef function, bool is_helper) {
  if (ir_has_attribute(function, "returns_twice") || is_resolver(function)) return;
  struct results results = find_results(entries, function, is_helper);
  size_t known = map_get(&entries->index, function);
  if (known) {
    release_results(&entries->split.items[known - 1]);
    entries->split.items[known - 1] = results;
  } else if (results.is_returned || results.is_stored) {
    PUSH(entries->split, results);
    map_set(&entries->index, function, entries->split.count);
  } else {
    release_results(&results);
  }
}

static LLVMValueRef helper_of(LLVMValueRef writer) {
  return is_copy(writer) ? NULL : ir_callee(writer);
}

/* A copy calls the first entries of the helpers that write its outputs, so they need them. */
static void consider_helpers(struct entries *entries) {
  struct map helpers = {0};
  for (size_t before = SIZE_MAX; before != helpers.count;) {
    before = helpers.count;
    for (size_t i = 0; i < entries->split.count; i++)
      for (size_t j = 0;
           needs_copy(&entries->split.items[i]) && j < entries->split.items[i].writers.list.count;
           j++) {
        LLVMValueRef helper = helper_of(entries->split.items[i].writers.list.items[j]);
        if (!helper || map_get(&helpers, helper) || !can_have_prefix(helper)) continue;
        map_set(&helpers, helper, true);
        consider(entries, helper, true);
      }
  }
  map_release(&helpers);
}

/* ---- Making them */

/* Returns the result again, so that the last call can be a tail call. */
static LLVMValueRef give_result(struct pass *pass, LLVMValueRef result, LLVMValueRef name) {
  struct words words = {0};
  add_words(pass, &words, result);
  EACH (word, words.list) {
    LLVMValueRef arguments[] = {LLVMBuildIntToPtr(pass->builder, *word, pass->pointer, ""), name};
    LLVMValueRef same = ir_call(pass, "tri_rt_give", pass->pointer, arguments, 2);
    LLVMSetTailCall(same, true);
    if (LLVMTypeOf(result) == pass->pointer) result = same;
  }
  RELEASE(words.list);
  return result;
}

static void give_range(struct pass *pass, LLVMValueRef start, LLVMValueRef size,
                       LLVMValueRef name) {
  LLVMValueRef arguments[] = {ir_to_pointer(pass, start), ir_to_word(pass, size), name};
  ir_call(pass, "tri_rt_give_range", pass->void_type, arguments, 3);
}

/* Exposes the outputs that have bounds, and the result, which it returns again. */
static LLVMValueRef give_results(struct pass *pass, const struct results *results,
                                 LLVMValueRef front, LLVMValueRef result) {
  LLVMValueRef name = ir_string(pass, ir_name(front));
  for (unsigned i = 0; i < LLVMCountParams(front); i++) {
    struct output output = results->outputs[i];
    if (output.start < output.end)
      give_range(pass,
                 ir_offset(pass, LLVMGetParam(front, i), ir_word(pass, (uint64_t)output.start)),
                 ir_word(pass, (uint64_t)(output.end - output.start)), name);
  }
  return results->is_returned ? give_result(pass, result, name) : result;
}

static LLVMValueRef put_entry_before(struct pass *pass, const struct results *results) {
  LLVMValueRef body = results->function, front = forward_new(body, "");
  ir_set_string_attribute(pass, front, ATTRIBUTE_DONE);
  ir_set_attribute(pass, front, "optsize");
  forward_take_over(front, body);
  LLVMPositionBuilderAtEnd(pass->builder, LLVMGetEntryBasicBlock(front));
  LLVMSetCurrentDebugLocation2(pass->builder, NULL);
  LLVMValueRef result = give_results(pass, results, front, forward_call(pass->builder, body));
  LLVMBuildRet(pass->builder, LLVMTypeOf(result) == pass->void_type ? NULL : result);
  return front;
}

static bool has_labels(struct pass *pass, LLVMValueRef function) {
  EACH_USE (use, function)
    if (LLVMIsABlockAddress(LLVMGetUser(use))) return true;
  EACH_BLOCK (block, function)
    EACH_INSTRUCTION (call, block) {
      size_t length = 0;
      if (ir_is_call(call) && LLVMIsAInlineAsm(LLVMGetCalledValue(call)) && !is_own(pass, call) &&
          strchr(LLVMGetInlineAsmAsmString(LLVMGetCalledValue(call), &length), ':'))
        return true;
    }
  return false;
}

static bool is_must_tail(LLVMValueRef value) {
  return value && LLVMIsACallInst(value) && LLVMGetTailCallKind(value) == LLVMTailCallKindMustTail;
}

static void give_written(struct pass *pass, LLVMValueRef writer, LLVMValueRef name) {
  if (helper_of(writer)) {
    if (!is_surely_ours(helper_of(writer))) expose_operands(pass, writer);
    ir_own_copy(pass, writer); /* so it stays a call of the first entry */
    return;
  }
  if (is_must_tail(writer)) return;
  unsigned last = (unsigned)LLVMGetNumOperands(writer) - 1;
  bool is_store = LLVMIsAStoreInst(writer);
  LLVMValueRef size =
      is_copy(writer)
          ? LLVMGetOperand(writer, 2)
          : ir_word(pass,
                    fixed_size(pass, LLVMTypeOf(LLVMGetOperand(writer, is_store ? 0 : last))));
  if (LLVMIsAInvokeInst(writer))
    ir_after(pass, writer);
  else
    ir_before(pass, LLVMGetNextInstruction(writer));
  give_range(pass, LLVMGetOperand(writer, is_store), size, name);
}

/* A function whose labels are known outside it cannot be copied, and exposes to every caller. */
static LLVMValueRef copy_as_entry(struct pass *pass, struct results *results) {
  LLVMValueRef body = results->function, front = body;
  if (!has_labels(pass, body)) {
    front = forward_clone(body, results->writers.list.items, results->writers.list.count);
    forward_take_over(front, body);
  }
  EACH (writer, results->writers.list) give_written(pass, *writer, ir_string(pass, ir_name(front)));
  EACH_BLOCK (block, front) {
    LLVMValueRef last = LLVMIsAReturnInst(LLVMGetBasicBlockTerminator(block));
    if (!last || is_must_tail(LLVMGetPreviousInstruction(last))) continue;
    ir_before(pass, last);
    give_results(pass, results, front, LLVMGetNumOperands(last) ? LLVMGetOperand(last, 0) : NULL);
  }
  return front;
}

static bool can_be_entered(LLVMValueRef function) {
  return (!is_local(function) || has_address_taken(function)) && can_have_prefix(function);
}

void make_entries(struct pass *pass, struct map *bodies) {
  struct entries entries = {.pass = pass};
  outputs_find(pass, &entries.summaries);
  EACH_FUNCTION (function, pass)
    if (can_be_entered(function) && LLVMGetFunctionCallConv(function) == LLVMCCallConv)
      consider(&entries, function, false);
  consider_helpers(&entries);
  EACH_FUNCTION (function, pass)
    if (can_be_entered(function) && !map_get(&entries.index, function))
      set_prefix(pass, function, function);
  EACH (results, entries.split) {
    LLVMValueRef body = results->function;
    bool has_prefix = can_be_entered(body);
    LLVMValueRef front =
        needs_copy(results) ? copy_as_entry(pass, results) : put_entry_before(pass, results);
    if (has_prefix) set_prefix(pass, front, body);
    if (front != body) map_set(bodies, front, (size_t)body);
    release_results(results);
  }
  RELEASE(entries.split);
  map_release(&entries.index);
  outputs_release(&entries.summaries);
}
