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
  return true;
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

/* The argument that `address` is a constant offset from, or null. */
static LLVMValueRef argument_at(LLVMValueRef address, int64_t *offset) {
  LLVMValueRef base = bridge_strip_offset(address, offset);
  while (ir_opaque_source(base)) base = bridge_strip_offset(ir_opaque_source(base), offset);
  if (!LLVMIsALoadInst(base) || !LLVMIsAAllocaInst(LLVMGetOperand(base, 0)))
    return LLVMIsAArgument(base);
  EACH_USE (use, LLVMGetOperand(base, 0)) {
    LLVMValueRef store = LLVMIsAStoreInst(LLVMGetUser(use));
    if (store && LLVMIsAArgument(LLVMGetOperand(store, 0))) return LLVMGetOperand(store, 0);
  }
  return NULL;
}

struct place {
  unsigned argument;
  int64_t offset;
};

/* How a function may hand objects to its caller. */
struct results {
  LLVMValueRef function;
  bool is_returned;
  ARRAY(struct place) places; /* the words that it may store one in */
};

static void add_place(struct results *results, LLVMValueRef argument, int64_t offset) {
  unsigned index = 0;
  while (LLVMGetParam(results->function, index) != argument) index++;
  EACH (place, results->places)
    if (place->argument == index && place->offset == offset) return;
  PUSH(results->places, ((struct place){index, offset}));
}

static void find_places(struct pass *pass, struct results *results, bool loads_count) {
  EACH_BLOCK (block, results->function)
    EACH_INSTRUCTION (store, block) {
      int64_t offset = 0;
      if (!LLVMIsAStoreInst(store) || is_own(pass, store)) continue;
      LLVMValueRef argument = argument_at(LLVMGetOperand(store, 1), &offset);
      if (!argument || LLVMTypeOf(argument) != pass->pointer) continue;
      struct search search = {pass, loads_count, {0}};
      if (may_give_object(&search, LLVMGetOperand(store, 0))) add_place(results, argument, offset);
      map_release(&search.seen);
    }
}

/* The words of a struct that is returned in memory, if it is. */
static uint64_t words_of_sret(struct pass *pass, LLVMValueRef function) {
  LLVMAttributeRef sret =
      LLVMGetEnumAttributeAtIndex(function, 1, LLVMGetEnumAttributeKindForName("sret", 4));
  if (!sret || !has_pointers(pass, LLVMGetTypeAttributeValue(sret))) return 0;
  return LLVMABISizeOfType(pass->layout, LLVMGetTypeAttributeValue(sret)) / pass->word_size;
}

/* Most functions that store what they have looked up are setters, so that counts only in a
 * callback. */
static bool find_results(struct pass *pass, struct results *results) {
  LLVMValueRef function = results->function;
  if (ir_has_attribute(function, "returns_twice") ||
      LLVMGetFunctionCallConv(function) != LLVMCCallConv)
    return false;
  struct search search = {pass, true, {0}};
  results->is_returned = may_return_object(&search, function);
  map_release(&search.seen);
  if (LLVMIsFunctionVarArg(LLVMGlobalGetValueType(function))) return results->is_returned;
  find_places(pass, results, has_address_taken(function));
  return results->is_returned || results->places.count || words_of_sret(pass, function);
}

/* ---- Making them */

static bool has_sanitizer_prefix(struct pass *pass, LLVMValueRef function) {
  size_t count = 0;
  bool has = false;
  LLVMValueMetadataEntry *all = LLVMGlobalCopyAllMetadata(function, &count);
  while (count--)
    has |= LLVMValueMetadataEntriesGetKind(all, (unsigned)count) ==
           LLVMGetMDKindIDInContext(pass->context, "func_sanitize", strlen("func_sanitize"));
  LLVMDisposeValueMetadataEntries(all);
  return has;
}

/* The function's alignment applies to the prefix, which is padded to keep the entry aligned. */
static void set_prefix(struct pass *pass, LLVMValueRef function, LLVMValueRef entry) {
  LLVMValueRef distance =
      LLVMConstSub(LLVMConstPtrToInt(entry, pass->word), LLVMConstPtrToInt(function, pass->word));
  size_t alignment = LLVMGetAlignment(function), size = sizeof(struct tri_prefix);
  LLVMValueRef fields[] = {
      LLVMConstNull(LLVMArrayType2(pass->i32, alignment > size ? (alignment - size) / 4 : 0)),
      entry == function ? LLVMConstNull(pass->i32) : LLVMConstTrunc(distance, pass->i32),
      LLVMConstInt(pass->i32, has_sanitizer_prefix(pass, function) ? 8 : 0, false),
      LLVMConstInt(pass->i64, TRI_PREFIX_MARK, false)};
  LLVMSetPrefixData(function, LLVMConstStructInContext(pass->context, fields, 4, false));
}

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

static LLVMValueRef put_entry_before(struct pass *pass, const struct results *results) {
  LLVMValueRef body = results->function, front = forward_new(body, "");
  ir_set_string_attribute(pass, front, ATTRIBUTE_DONE);
  ir_set_attribute(pass, front, "optsize");
  forward_take_over(front, body);
  LLVMPositionBuilderAtEnd(pass->builder, LLVMGetEntryBasicBlock(front));
  LLVMSetCurrentDebugLocation2(pass->builder, NULL);
  LLVMValueRef result = forward_call(pass->builder, body), name = ir_string(pass, ir_name(front));
  if (words_of_sret(pass, front))
    expose_behind(pass, LLVMGetParam(front, 0), ir_word(pass, words_of_sret(pass, front)),
                  LLVMConstNull(pass->pointer), name, return_address(pass));
  EACH (place, results->places) {
    LLVMValueRef arguments[] = {ir_offset(pass, LLVMGetParam(front, place->argument),
                                          ir_word(pass, (uint64_t)place->offset)),
                                name};
    ir_call(pass, "tri_rt_give_from", pass->void_type, arguments, 2);
  }
  if (results->is_returned) result = give_result(pass, result, name);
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

/* No function can pass on variable arguments and then go on, so the first entry is a whole copy.
 * One whose labels are known outside it cannot be copied, and exposes its result to every caller.
 */
static LLVMValueRef copy_as_entry(struct pass *pass, LLVMValueRef body) {
  LLVMValueRef front = has_labels(pass, body) ? body : forward_clone(body);
  if (front != body) forward_take_over(front, body);
  EACH_BLOCK (block, front) {
    LLVMValueRef last = LLVMIsAReturnInst(LLVMGetBasicBlockTerminator(block));
    LLVMValueRef call = last ? LLVMIsACallInst(LLVMGetOperand(last, 0)) : NULL;
    if (!last || (call && LLVMGetTailCallKind(call) == LLVMTailCallKindMustTail)) continue;
    ir_before(pass, last);
    give_result(pass, LLVMGetOperand(last, 0), ir_string(pass, ir_name(front)));
  }
  return front;
}

/* An empty function has no entry of its own. Without a prefix, one is taken to have no barriers. */
static bool can_have_prefix(LLVMValueRef function) {
  return LLVMGetLinkage(function) != LLVMAvailableExternallyLinkage &&
         !LLVMHasPrefixData(function) && !ir_has_attribute(function, "naked") &&
         !LLVMIsAUnreachableInst(LLVMGetFirstInstruction(LLVMGetEntryBasicBlock(function)));
}

void make_entries(struct pass *pass, struct map *bodies) {
  ARRAY(struct results) split = {0};
  EACH_FUNCTION (function, pass) {
    if ((is_local(function) && !has_address_taken(function)) || !can_have_prefix(function))
      continue;
    struct results results = {.function = function};
    if (!is_resolver(function) && find_results(pass, &results))
      PUSH(split, results);
    else
      set_prefix(pass, function, function);
  }
  EACH (results, split) {
    LLVMValueRef body = results->function;
    LLVMValueRef front = LLVMIsFunctionVarArg(LLVMGlobalGetValueType(body))
                             ? copy_as_entry(pass, body)
                             : put_entry_before(pass, results);
    set_prefix(pass, front, body);
    if (front != body) map_set(bodies, front, (size_t)body);
    RELEASE(results->places);
  }
  RELEASE(split);
}
