#include "unseen/results.h"

#include "support/bridge.h"
#include "support/ir.h"
#include "support/references.h"
#include "unseen/harmless.h"
#include "unseen/words.h"

#include <string.h>

enum { MOST_FOLLOWED = 256, WIDEST_OUTPUT = 4096 };

/* ---- Where a value comes from */

struct search {
  struct pass *pass;
  bool arguments_count;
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
  if (!local) return true;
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
  /* These read their result from memory. */
  if (ir_starts_with(name, "__atomic_") || strstr(name, "_Rb_tree_")) return true;
  if (ir_starts_with(name, "tri_") || ir_starts_with(name, "GC_")) return ir_is_pointer(call);
  if (callee && is_surely_ours(callee))
    return may_return_object(search, callee) ||
           any_operand(search, call, 0, (int)LLVMGetNumArgOperands(call));
  if (ir_starts_with(name, "llvm."))
    return any_operand(search, call, 0, (int)LLVMGetNumArgOperands(call));
  if (callee && harm_of(search->pass, callee) == HARM_NONE && !ir_starts_with(name, "_Zn"))
    return ir_is_pointer(call) && (strstr(name, "getspecific") ||
                                   any_operand(search, call, 0, (int)LLVMGetNumArgOperands(call)));
  return true;
}

static bool may_give_object(struct search *search, LLVMValueRef value) {
  if (!may_be_scanned(search->pass, value) || map_get(&search->seen, value)) return false;
  if (!LLVMIsAInstruction(value)) return search->arguments_count && LLVMIsAArgument(value);
  if (search->seen.count > MOST_FOLLOWED) return true;
  map_set(&search->seen, value, true);
  if (LLVMIsALoadInst(value)) return may_load_object(search, value);
  if (LLVMIsAAtomicRMWInst(value) || LLVMIsAAtomicCmpXchgInst(value)) return true;
  if (ir_is_call(value)) return call_may_give_object(search, value);
  return any_operand(search, value, 0,
                     LLVMIsAGetElementPtrInst(value) ? 1 : LLVMGetNumOperands(value));
}

bool returns_object(struct pass *pass, LLVMValueRef function) {
  struct search search = {pass, false, {0}};
  bool result = may_return_object(&search, function);
  map_release(&search.seen);
  return result;
}

/* ---- Where an argument goes */

struct place {
  LLVMValueRef pointer;
  int64_t offset;
  bool is_exact;
};

struct walk {
  struct pass *pass;
  const struct outputs *outputs;
  bool is_helper;
  struct instructions *writers;
  struct output output, passed_on;
  struct map seen;
  ARRAY(struct place) waiting;
};

static void widen(struct output *output, struct place place, struct output more) {
  more.is_read = output->is_read |= more.is_read;
  if (!is_output(more)) return;
  more.start += place.offset, more.end += place.offset;
  if (output->start < output->end && output->start < more.start) more.start = output->start;
  if (output->start < output->end && output->end > more.end) more.end = output->end;
  more.is_open |= output->is_open || !place.is_exact || more.end - more.start > WIDEST_OUTPUT;
  *output = more.is_open ? (struct output){.is_open = true, .is_read = more.is_read} : more;
}

static void add_writer(struct walk *walk, LLVMValueRef writer, struct place place,
                       struct output output) {
  widen(&walk->output, place, output);
  if (walk->writers && is_output(output)) PUSH(walk->writers->list, writer);
}

static void add_place(struct walk *walk, struct place place) {
  if (map_get(&walk->seen, place.pointer)) return;
  map_set(&walk->seen, place.pointer, true);
  PUSH(walk->waiting, place);
}

static void add_loads(struct walk *walk, LLVMValueRef local, struct place place) {
  unsigned stores = 0;
  EACH_USE (use, local) stores += LLVMIsAStoreInst(LLVMGetUser(use)) != NULL;
  EACH_USE (use, local)
    if (LLVMIsALoadInst(LLVMGetUser(use)))
      add_place(walk,
                (struct place){LLVMGetUser(use), place.offset, place.is_exact && stores == 1});
}

static void visit_store(struct walk *walk, LLVMValueRef store, LLVMValueRef value,
                        struct place place) {
  struct search search = {walk->pass, walk->is_helper, {0}};
  if (may_give_object(&search, value))
    add_writer(walk, store, place,
               (struct output){.end = (int64_t)fixed_size(walk->pass, LLVMTypeOf(value))});
  map_release(&search.seen);
}

bool is_copy(LLVMValueRef call) {
  const char *name = ir_callee_name(call);
  return (ir_starts_with(name, "llvm.") || ir_starts_with(name, "tri_wrap_")) &&
         (strstr(name, "memcpy") || strstr(name, "memmove") || strstr(name, "mempcpy"));
}

static void visit_copy(struct walk *walk, LLVMValueRef call, struct place place) {
  LLVMValueRef source = LLVMIsAGlobalVariable(underlying_object(LLVMGetOperand(call, 1)));
  int64_t size = 0;
  bool is_open = !ir_constant(LLVMGetOperand(call, 2), &size);
  if (!(source && LLVMIsGlobalConstant(source)) && (is_open || size >= walk->pass->word_size))
    add_writer(walk, call, place, (struct output){0, size, is_open, false});
}

static struct output summary_of(const struct outputs *outputs, LLVMValueRef argument) {
  size_t number = map_get(&outputs->of_argument, argument);
  return number ? outputs->all.items[number - 1] : (struct output){0};
}

static void visit_call(struct walk *walk, LLVMValueRef call, unsigned index, struct place place) {
  LLVMValueRef callee = ir_callee(call);
  if (is_copy(call)) {
    if (index == 0) visit_copy(walk, call, place);
  } else if (callee && !LLVMIsDeclaration(callee) && index < LLVMCountParams(callee)) {
    add_writer(walk, call, place, summary_of(walk->outputs, LLVMGetParam(callee, index)));
  } else if (!LLVMIsAInlineAsm(LLVMGetCalledValue(call)) && place.is_exact && !place.offset &&
             (!callee || harm_of(walk->pass, callee) == HARM_ANY) &&
             bridge_may_write_argument(call, index)) {
    widen(&walk->passed_on, place, (struct output){.end = walk->pass->word_size});
  }
}

static void visit_use(struct walk *walk, LLVMValueRef user, unsigned index, struct place place) {
  struct place next = {user, place.offset, place.is_exact};
  int64_t step = 0;
  if (LLVMIsAGetElementPtrInst(user)) {
    next.is_exact &= bridge_constant_step(user, &step);
    next.offset += next.is_exact ? step : 0;
    add_place(walk, next);
  } else if (LLVMIsAPHINode(user) || LLVMIsASelectInst(user)) {
    add_place(walk, (struct place){user, 0, false});
  } else if (ir_opaque_source(user) || LLVMIsAAddrSpaceCastInst(user) || LLVMIsAFreezeInst(user)) {
    add_place(walk, next);
  } else if (LLVMIsAStoreInst(user) && index == 1) {
    visit_store(walk, user, LLVMGetOperand(user, 0), place);
  } else if (LLVMIsAStoreInst(user) && LLVMIsAAllocaInst(LLVMGetOperand(user, 1))) {
    add_loads(walk, LLVMGetOperand(user, 1), place);
  } else if ((LLVMIsAAtomicRMWInst(user) || LLVMIsAAtomicCmpXchgInst(user)) && index == 0) {
    visit_store(walk, user, LLVMGetOperand(user, (unsigned)LLVMGetNumOperands(user) - 1), place);
  } else if (ir_is_call(user) && index < LLVMGetNumArgOperands(user)) {
    visit_call(walk, user, index, place);
  }
  walk->output.is_read |= LLVMIsALoadInst(user) != NULL;
}

/* Nearly every function passes an argument on to another file. That is taken for an output, of one
 * word, only if the function reads nothing there itself. */
struct output output_of(struct pass *pass, const struct outputs *outputs, LLVMValueRef argument,
                        bool is_helper, struct instructions *writers) {
  struct walk walk = {.pass = pass, .outputs = outputs, .is_helper = is_helper, .writers = writers};
  struct place whole = {argument, 0, true};
  if (LLVMTypeOf(argument) == pass->pointer) add_place(&walk, whole);
  while (walk.waiting.count) {
    struct place place = walk.waiting.items[--walk.waiting.count];
    EACH_USE (use, place.pointer) {
      unsigned index = 0;
      LLVMValueRef user = LLVMGetUser(use);
      while (!LLVMIsAPHINode(user) && LLVMGetOperandUse(user, index) != use) index++;
      visit_use(&walk, user, index, place);
    }
  }
  if (!walk.output.is_read) widen(&walk.output, whole, walk.passed_on);
  map_release(&walk.seen);
  RELEASE(walk.waiting);
  return walk.output;
}

/* True if the function's summaries have grown. */
static bool summarise(struct pass *pass, struct outputs *outputs, LLVMValueRef function) {
  bool has_grown = false;
  for (LLVMValueRef argument = LLVMGetFirstParam(function); argument;
       argument = LLVMGetNextParam(argument)) {
    struct output old = summary_of(outputs, argument), now = old;
    widen(&now, (struct place){argument, 0, true}, output_of(pass, outputs, argument, true, NULL));
    if (now.start == old.start && now.end == old.end && now.is_open == old.is_open &&
        now.is_read == old.is_read)
      continue;
    PUSH(outputs->all, now);
    map_set(&outputs->of_argument, argument, outputs->all.count);
    has_grown = true;
  }
  return has_grown;
}

void outputs_find(struct pass *pass, struct outputs *outputs) {
  struct instructions waiting = {0};
  struct map is_waiting = {0};
  EACH_FUNCTION (function, pass) {
    PUSH(waiting.list, function);
    map_set(&is_waiting, function, true);
  }
  for (size_t i = 0; i < waiting.list.count; i++) {
    LLVMValueRef function = waiting.list.items[i];
    map_set(&is_waiting, function, false);
    if (!summarise(pass, outputs, function)) continue;
    EACH_USE (use, function) {
      LLVMValueRef caller = ir_is_call(LLVMGetUser(use)) ? ir_function_of(LLVMGetUser(use)) : NULL;
      if (!caller || map_get(&is_waiting, caller)) continue;
      PUSH(waiting.list, caller);
      map_set(&is_waiting, caller, true);
    }
  }
  RELEASE(waiting.list);
  map_release(&is_waiting);
}

void outputs_release(struct outputs *outputs) {
  map_release(&outputs->of_argument);
  RELEASE(outputs->all);
}
