#include "unseen/entries.h"

#include "support/bridge.h"
#include "support/build.h"
#include "support/calls.h"
#include "support/ir.h"
#include "unseen/forward.h"
#include "unseen/harmless.h"
#include "unseen/words.h"

#include <string.h>

enum { MOST_FOLLOWED = 256 };

bool is_surely_ours(LLVMValueRef function) {
  return !LLVMIsDeclaration(function) && bridge_is_exact(function) &&
         !ir_has_attribute(function, "naked");
}

static bool is_local(LLVMValueRef function) {
  return LLVMGetLinkage(function) == LLVMInternalLinkage ||
         LLVMGetLinkage(function) == LLVMPrivateLinkage;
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

/* ---- Where a result comes from */

struct search {
  struct pass *pass;
  bool loads_count; /* an object that is merely looked up counts, as well as a new one */
  struct map seen;
};

static bool may_give_object(struct search *search, LLVMValueRef value);

static bool any_operand(struct search *search, LLVMValueRef value, int first, int end) {
  for (int i = first; i < end; i++)
    if (may_give_object(search, LLVMGetOperand(value, (unsigned)i))) return true;
  return false;
}

static bool may_return_object(struct search *search, LLVMValueRef function) {
  EACH_BLOCK (block, function) {
    LLVMValueRef last = LLVMGetBasicBlockTerminator(block);
    if (LLVMIsAReturnInst(last) && any_operand(search, last, 0, LLVMGetNumOperands(last)))
      return true;
  }
  return false;
}

/* Unoptimised code keeps every value in a local. */
static bool may_load_object(struct search *search, LLVMValueRef load) {
  LLVMValueRef local = LLVMIsAAllocaInst(LLVMGetOperand(load, 0));
  if (!local) return search->loads_count && ir_is_pointer(load);
  EACH_USE (use, local) {
    LLVMValueRef user = LLVMGetUser(use);
    if (LLVMIsALoadInst(user) || ir_starts_with(ir_callee_name(user), "llvm.lifetime.")) continue;
    if (!LLVMIsAStoreInst(user) || may_give_object(search, LLVMGetOperand(user, 0))) return true;
  }
  return false;
}

static bool call_may_give_object(struct search *search, LLVMValueRef call) {
  LLVMValueRef callee = ir_callee(call);
  const char *name = ir_callee_name(call);
  if (ir_opaque_source(call)) return may_give_object(search, ir_opaque_source(call));
  if (ir_starts_with(name, "tri_") || ir_starts_with(name, "GC_")) return ir_is_pointer(call);
  if (callee && is_surely_ours(callee))
    return may_return_object(search, callee) ||
           (ir_is_pointer(call) && any_operand(search, call, 0, (int)LLVMGetNumArgOperands(call)));
  if (callee && harm_of(search->pass, callee) == HARM_NONE && !ir_starts_with(name, "_Zn"))
    return ir_is_pointer(call) && any_operand(search, call, 0, (int)LLVMGetNumArgOperands(call));
  return ir_is_pointer(call) || search->loads_count;
}

/* An argument does not count: a caller without barriers has its address already. */
static bool may_give_object(struct search *search, LLVMValueRef value) {
  if (!LLVMIsAInstruction(value) || !may_be_scanned(search->pass, value) ||
      map_get(&search->seen, value))
    return false;
  if (search->seen.count > MOST_FOLLOWED) return ir_is_pointer(value);
  map_set(&search->seen, value, true);
  if (LLVMIsALoadInst(value)) return may_load_object(search, value);
  if (ir_is_call(value)) return call_may_give_object(search, value);
  return any_operand(search, value, 0,
                     LLVMIsAGetElementPtrInst(value) ? 1 : LLVMGetNumOperands(value));
}

/* A callback may hand over any object. A function that is only named elsewhere is far more often
 * the program's own, and only a new object counts. */
static bool needs_two_entries(struct pass *pass, LLVMValueRef function) {
  if (LLVMIsFunctionVarArg(LLVMGlobalGetValueType(function)) ||
      ir_has_attribute(function, "returns_twice") ||
      LLVMGetFunctionCallConv(function) != LLVMCCallConv)
    return false;
  struct search search = {pass, has_address_taken(function), {0}};
  bool needs = may_return_object(&search, function);
  map_release(&search.seen);
  return needs;
}

/* ---- Making them */

static void set_prefix(struct pass *pass, LLVMValueRef function, LLVMValueRef entry) {
  LLVMValueRef distance =
      LLVMConstSub(LLVMConstPtrToInt(entry, pass->word), LLVMConstPtrToInt(function, pass->word));
  LLVMValueRef fields[] = {
      entry == function ? LLVMConstNull(pass->i32) : LLVMConstTrunc(distance, pass->i32),
      LLVMConstNull(pass->i32), LLVMConstInt(pass->i64, TRI_PREFIX_MARK, false)};
  LLVMSetPrefixData(function, LLVMConstStructInContext(pass->context, fields, 3, false));
}

static LLVMValueRef put_entry_before(struct pass *pass, LLVMValueRef body) {
  LLVMValueRef front = forward_new(body, "");
  struct words words = {0};
  ir_set_string_attribute(pass, front, ATTRIBUTE_DONE);
  forward_take_over(front, body);
  LLVMPositionBuilderAtEnd(pass->builder, LLVMGetEntryBasicBlock(front));
  LLVMSetCurrentDebugLocation2(pass->builder, NULL);
  LLVMValueRef result = forward_call(pass->builder, body);
  add_words(pass, &words, result);
  emit_enter(pass, NULL, NULL, ir_string(pass, ir_name(front)), &words);
  LLVMBuildRet(pass->builder, result);
  return front;
}

/* The prefix would move the entry off a stricter alignment, and an empty function has no entry of
 * its own. Without a prefix a function is taken to have no barriers, which is safe. */
static bool can_have_prefix(LLVMValueRef function) {
  return LLVMGetLinkage(function) != LLVMAvailableExternallyLinkage &&
         !LLVMHasPrefixData(function) && !ir_has_attribute(function, "naked") &&
         LLVMGetAlignment(function) <= sizeof(struct tri_prefix) &&
         !LLVMIsAUnreachableInst(LLVMGetFirstInstruction(LLVMGetEntryBasicBlock(function)));
}

void make_entries(struct pass *pass, struct map *bodies) {
  ARRAY(LLVMValueRef) split = {0};
  EACH_FUNCTION (function, pass) {
    if ((is_local(function) && !has_address_taken(function)) || !can_have_prefix(function))
      continue;
    if (needs_two_entries(pass, function))
      PUSH(split, function);
    else
      set_prefix(pass, function, function);
  }
  EACH (body, split) {
    LLVMValueRef front = put_entry_before(pass, *body);
    set_prefix(pass, front, *body);
    map_set(bodies, front, (size_t)*body);
  }
  RELEASE(split);
}
