/* The analysis ignores the order of instructions, and tells an object's words apart. Its invariant
 * is that every pointer to an object that has not escaped is a value of pointer type, or an aligned
 * word of another such object, and that the graph knows of it. So whatever could make any other
 * copy, or is not understood, is an escape. */
#include "escape/follow.h"

#include "prepare/slices.h"
#include "support/bridge.h"
#include "support/calls.h"
#include "support/ir.h"
#include "support/references.h"

enum { WORD = 8, MOST_ROUNDS = 32 };
static const struct targets elsewhere = {ELSEWHERE, 0};

static struct targets operand(struct graph *graph, LLVMValueRef user, unsigned index) {
  return graph_targets(graph, LLVMGetOperand(user, index));
}

static void give(struct graph *graph, LLVMValueRef value, struct targets targets) {
  if (ir_is_pointer(value)) graph_join(graph, graph_record(graph, value), targets);
}

static void give_up(struct graph *graph, LLVMValueRef user, enum stay why) {
  for (unsigned i = 0; i < (unsigned)LLVMGetNumOperands(user); i++)
    if (!LLVMIsAConstant(LLVMGetOperand(user, i)))
      graph_escape(graph, operand(graph, user, i).objects, why);
  give(graph, user, elsewhere);
}

/* ---- Memory */

struct touch {
  struct targets at;
  uint64_t size; /* zero if it is not a constant */
  bool is_pointer;
  size_t first, end; /* the words that it may touch */
};

static struct touch access_at(struct graph *graph, struct targets at, uint64_t size) {
  struct touch access = {at, size, false, 0, OBJECT_WORDS};
  if (at.offset == ANY_OFFSET || !size) return access;
  EACH_OBJECT (object, graph, at.objects & ~graph->escaped)
    if (at.offset < 0 || size > object->size || (uint64_t)at.offset > object->size - size)
      graph_escape(graph, object->bit, STAY_ACCESS);
  access.first = (size_t)at.offset / WORD;
  access.end = ((size_t)at.offset + size + WORD - 1) / WORD;
  return access;
}

static struct touch access_of(struct graph *graph, LLVMValueRef instruction, unsigned address,
                              LLVMValueRef value) {
  struct targets at = operand(graph, instruction, address);
  if (LLVMGetVolatile(instruction) || LLVMGetOrdering(instruction) != LLVMAtomicOrderingNotAtomic)
    graph_escape(graph, at.objects, STAY_ACCESS);
  struct touch access = access_at(graph, at, fixed_size(graph->pass, LLVMTypeOf(value)));
  access.is_pointer =
      ir_is_pointer(value) && access.size == WORD &&
      (at.offset == ANY_OFFSET ? LLVMGetAlignment(instruction) >= WORD : at.offset % WORD == 0);
  return access;
}

/* The access treats the words as bytes, so the pointers in them can no longer be followed. */
static void lose_contents(struct graph *graph, const struct touch *access) {
  EACH_OBJECT (object, graph, access->at.objects & ~graph->escaped)
    for (size_t i = access->first; i < access->end; i++)
      graph_escape(graph, object->words[i].objects, STAY_ADDRESS);
}

static struct targets table_entry(struct graph *graph, LLVMValueRef table, int64_t offset) {
  if (!table || !LLVMIsAGlobalVariable(table)) return elsewhere;
  LLVMValueRef contents = LLVMGetInitializer(table);
  for (unsigned i = 0; i < member_count(LLVMTypeOf(contents)) && i < OBJECT_WORDS; i++) {
    uint64_t at = 0;
    member_at(graph->pass, LLVMTypeOf(contents), i, &at);
    if ((int64_t)at == offset && LLVMIsAFunction(LLVMGetOperand(contents, i)))
      return operand(graph, contents, i);
  }
  return elsewhere;
}

static void follow_load(struct graph *graph, LLVMValueRef load) {
  struct touch access = access_of(graph, load, 0, load);
  if (!access.is_pointer) {
    lose_contents(graph, &access);
    give(graph, load, elsewhere);
    return;
  }
  EACH_OBJECT (object, graph, access.at.objects) {
    if (object->bit & graph->escaped)
      give(graph, load, table_entry(graph, object->value, access.at.offset));
    else
      for (size_t i = access.first; i < access.end; i++) give(graph, load, object->words[i]);
  }
}

static void write_words(struct graph *graph, LLVMValueRef writer, const struct touch *access,
                        struct targets value, bool holds_heap) {
  if (ir_function_of(writer) != graph->bodies.items[0].function)
    graph->lent_written |= access->at.objects;
  /* Changing part of a pointer, such as a tag in its low byte, moves it. */
  bool is_whole =
      access->is_pointer || (access->size && access->size % WORD == 0 &&
                             access->at.offset != ANY_OFFSET && access->at.offset % WORD == 0);
  if (!is_whole) lose_contents(graph, access);
  EACH_OBJECT (object, graph, access->at.objects & ~graph->escaped) {
    object->holds_heap |= holds_heap;
    for (size_t i = access->first; i < access->end; i++)
      graph_join(graph, &object->words[i], value);
  }
}

static void note_referring(struct graph *graph, const struct touch *access) {
  EACH_OBJECT (object, graph, access->at.objects & ~graph->escaped)
    for (size_t i = access->first; i < access->end; i++) object->referring |= UINT32_C(1) << i;
}

/* Whether a value that is no pointer may be a tagged reference, or a copy of a union. */
static bool may_disguise_reference(struct pass *pass, LLVMValueRef store) {
  LLVMValueRef value = LLVMGetOperand(store, 0);
  LLVMTypeRef type = LLVMTypeOf(value);
  if (LLVMIsAConstant(value) || ir_is_pointer(value) || fixed_size(pass, type) < WORD ||
      LLVMIsAZExtInst(value) || LLVMIsASExtInst(value))
    return false;
  LLVMOpcode opcode = LLVMGetInstructionOpcode(value);
  if ((opcode == LLVMAdd || opcode == LLVMSub || opcode == LLVMMul) && LLVMGetNSW(value))
    return LLVMIsAPtrToIntInst(LLVMGetOperand(value, 0));
  return lane_type(type) == pass->word || !accesses_number(pass, store);
}

static void follow_store(struct graph *graph, LLVMValueRef store) {
  LLVMValueRef value = LLVMGetOperand(store, 0);
  struct touch access = access_of(graph, store, 1, value);
  bool is_constant = LLVMIsAConstant(value);
  if (is_constant && !(access.at.objects & ~graph->escaped)) return;
  struct targets stored = graph_targets(graph, value);
  if (!access.is_pointer || (access.at.objects & graph->escaped))
    graph_escape(graph, stored.objects, STAY_STORED);
  bool holds_heap = !is_constant && (stored.objects & graph->escaped);
  if (holds_heap || may_disguise_reference(graph->pass, store)) note_referring(graph, &access);
  write_words(graph, store, &access, access.is_pointer ? stored : elsewhere, holds_heap);
}

static void follow_bulk(struct graph *graph, LLVMValueRef call) {
  int64_t size = 0;
  if (!ir_constant(LLVMGetOperand(call, 2), &size) || size < 0) size = 0;
  if (!LLVMIsNull(LLVMGetOperand(call, 3))) give_up(graph, call, STAY_ACCESS);
  struct touch to = access_at(graph, operand(graph, call, 0), (uint64_t)size);
  struct touch from = access_at(graph, operand(graph, call, 1), (uint64_t)size);
  lose_contents(graph, &from);
  if (!LLVMIsAMemSetInst(call)) note_referring(graph, &to);
  bool clears = LLVMIsAMemSetInst(call) && LLVMIsNull(LLVMGetOperand(call, 1));
  write_words(graph, call, &to, clears ? (struct targets){0} : elsewhere, !LLVMIsAMemSetInst(call));
}

/* ---- Calls */

static bool can_follow(LLVMValueRef call, LLVMValueRef callee) {
  return LLVMIsAFunction(callee) && bridge_is_exact(callee) && wants_barriers(callee) &&
         LLVMGetCalledFunctionType(call) == LLVMGlobalGetValueType(callee) &&
         !LLVMIsFunctionVarArg(LLVMGetCalledFunctionType(call)) &&
         !ir_has_attribute(callee, "naked") && !ir_has_attribute(callee, "presplitcoroutine");
}

object_set call_targets(struct graph *graph, LLVMValueRef call) {
  if (ir_callee(call) && !can_follow(call, ir_callee(call))) return ELSEWHERE;
  struct targets code = graph_targets(graph, LLVMGetCalledValue(call));
  if (code.offset || (code.objects & ELSEWHERE)) return ELSEWHERE;
  EACH_OBJECT (object, graph, code.objects)
    if (!can_follow(call, object->value)) return ELSEWHERE;
  return code.objects;
}

static bool lends_objects(struct graph *graph, LLVMValueRef call) {
  for (unsigned i = 0; i < (unsigned)LLVMGetNumOperands(call); i++)
    if (!LLVMIsAConstant(LLVMGetOperand(call, i)) &&
        (operand(graph, call, i).objects & ~graph->escaped))
      return true;
  return false;
}

static bool follow_into(struct graph *graph, LLVMValueRef call, LLVMValueRef callee) {
  if (!graph_enter(graph, callee)) return false;
  for (unsigned i = 0; i < LLVMGetNumArgOperands(call); i++) {
    struct targets argument = operand(graph, call, i);
    if (ir_call_attribute(call, i + 1, "byval")) graph_escape(graph, argument.objects, STAY_PASSED);
    give(graph, LLVMGetParam(callee, i), argument);
  }
  give(graph, call, *graph_record(graph, callee));
  return true;
}

static void follow_call(struct graph *graph, LLVMValueRef call) {
  const char *name = ir_callee_name(call);
  if (ir_starts_with(name, "llvm.lifetime.") || ir_starts_with(name, "llvm.prefetch")) return;
  if (ir_is_hold(call) && is_own(graph->pass, call)) return;
  if (LLVMIsAMemIntrinsic(call)) {
    follow_bulk(graph, call);
    return;
  }
  bool is_plain = !LLVMGetNumOperandBundles(call) &&
                  (!LLVMIsACallInst(call) || LLVMGetTailCallKind(call) != LLVMTailCallKindMustTail);
  object_set code = is_plain && lends_objects(graph, call) ? call_targets(graph, call) : ELSEWHERE;
  EACH_OBJECT (object, graph, code)
    if (!object->value || !follow_into(graph, call, object->value))
      give_up(graph, call, STAY_PASSED);
}

static void follow_return(struct graph *graph, LLVMValueRef instruction) {
  LLVMValueRef function = ir_function_of(instruction);
  if (function == graph->bodies.items[0].function) {
    give_up(graph, instruction, STAY_RETURNED);
  } else if (LLVMGetNumOperands(instruction)) {
    struct targets result = operand(graph, instruction, 0);
    graph_join(graph, graph_record(graph, function), result);
  }
}

/* ---- Values */

static void follow_step(struct graph *graph, LLVMValueRef step) {
  if (!ir_is_pointer(step)) {
    give_up(graph, step, STAY_ADDRESS);
    return;
  }
  struct targets targets = operand(graph, step, 0);
  int64_t bytes = 0;
  bool is_constant = bridge_constant_step(step, &bytes) && bytes == (int32_t)bytes;
  /* The base may be null, and the index a whole address. */
  if (!is_constant && !LLVMIsInBounds(step)) targets.objects |= ELSEWHERE;
  targets.offset =
      is_constant && targets.offset != ANY_OFFSET ? targets.offset + bytes : ANY_OFFSET;
  give(graph, step, targets);
}

static void follow_copies(struct graph *graph, LLVMValueRef copy) {
  for (unsigned i = 0; ir_is_pointer(copy) && i < (unsigned)LLVMGetNumOperands(copy); i++)
    give(graph, copy, operand(graph, copy, i));
}

static bool is_followed_object(struct graph *graph, LLVMValueRef instruction) {
  struct object *first = graph_next(graph, graph_targets(graph, instruction).objects, NULL);
  return first && first->value == instruction;
}

static void follow_instruction(struct graph *graph, LLVMValueRef instruction) {
  switch (LLVMGetInstructionOpcode(instruction)) {
  case LLVMICmp: break;
  case LLVMLoad: follow_load(graph, instruction); break;
  case LLVMStore: follow_store(graph, instruction); break;
  case LLVMGetElementPtr: follow_step(graph, instruction); break;
  case LLVMRet: follow_return(graph, instruction); break;
  case LLVMPHI:
  case LLVMSelect:
  case LLVMFreeze:
  case LLVMAddrSpaceCast: follow_copies(graph, instruction); break;
  case LLVMAlloca:
    if (!is_followed_object(graph, instruction)) give(graph, instruction, elsewhere);
    break;
  case LLVMCall:
  case LLVMInvoke:
    if (!is_followed_object(graph, instruction))
      follow_call(graph, instruction);
    else /* an allocator's other arguments */
      for (unsigned i = 0; i < LLVMGetNumArgOperands(instruction); i++)
        if (!LLVMIsAConstant(LLVMGetOperand(instruction, i)))
          graph_escape(graph, operand(graph, instruction, i).objects, STAY_PASSED);
    break;
  default: give_up(graph, instruction, STAY_ADDRESS);
  }
}

static bool has_all_escaped(const struct graph *graph) {
  return (size_t)__builtin_popcountll(graph->escaped) == graph->count;
}

void follow_pointers(struct graph *graph) {
  for (int round = 0; graph->changed && !has_all_escaped(graph); round++) {
    graph->changed = false;
    for (size_t body = 0; body < graph->bodies.count; body++)
      for (size_t i = 0; i < graph->bodies.items[body].count; i++)
        EACH_INSTRUCTION (instruction, graph->bodies.items[body].blocks[i])
          follow_instruction(graph, instruction);
    if (round == MOST_ROUNDS)
      graph_escape(graph, ~(object_set)0 >> (MOST_OBJECTS - graph->count), STAY_BUDGET);
  }
}
