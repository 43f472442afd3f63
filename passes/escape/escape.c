#include "escape/escape.h"

#include <string.h>

#include "escape/callees.h"
#include "escape/decide.h"
#include "escape/follow.h"
#include "escape/slots.h"
#include "prepare/sroa_hook.h"
#include "support/build.h"
#include "support/calls.h"
#include "support/ir.h"
#include "support/references.h"

/* The rest of a graph's objects are locals and functions. */
enum { BATCH = 32, MOST_BATCHES = 8, MOST_LOCALS = 8 };
/* The bytes that objects may add to a frame. */
enum { ROOM = 1024, ROOM_IF_CALLED_BACK = 256, ROOM_IF_RECURSIVE = 64 };

/* After a longjmp locals are indeterminate; the others move locals, or hide them from a pause. */
static bool can_hold_objects(struct pass *pass, LLVMValueRef function) {
  static const char *const unfit[] = {"optnone", "presplitcoroutine", "sanitize_address",
                                      "sanitize_hwaddress", "safestack"};
  for (size_t i = 0; i < sizeof unfit / sizeof *unfit; i++)
    if (ir_has_attribute(function, unfit[i])) return false;
  EACH_BLOCK (block, function)
    EACH_INSTRUCTION (instruction, block)
      if (returns_twice(instruction)) return false;
  return pass->word_size == sizeof(uint64_t) && !LLVMGetGC(function) && wants_barriers(function);
}

/* Locals are followed too, since they may hold objects. */
static object_set add_locals(struct graph *graph, LLVMValueRef function, bool only_slots) {
  object_set added = 0;
  int room = only_slots ? BATCH : MOST_LOCALS;
  EACH_INSTRUCTION (local, LLVMGetEntryBasicBlock(function)) {
    int64_t count = 0;
    if (!LLVMIsAAllocaInst(local) || (only_slots && !is_object_slot(graph->pass, local)) ||
        !ir_constant(LLVMGetOperand(local, 0), &count) || count != 1 ||
        LLVMGetAlignment(local) < graph->pass->word_size)
      continue;
    uint64_t size = fixed_size(graph->pass, LLVMGetAllocatedType(local));
    if (size <= LARGEST_REMOVED + 1 && room-- > 0) added |= graph_add(graph, local, size);
  }
  return added;
}

static void remove_batch(struct pass *pass, struct decision *decision, values calls) {
  LLVMValueRef function = ir_function_of(calls.items[0]);
  struct graph *graph = decision->graph = graph_new(pass, function);
  object_set candidates = 0;
  EACH (call, calls) {
    uint64_t size = 0;
    check_removable(pass, *call, &size);
    candidates |= graph_add(graph, *call, size);
  }
  add_locals(graph, function, false);
  decision->removed = candidates;
  decide(decision);
  EACH_OBJECT (object, graph, candidates & ~decision->removed)
    note_stay(pass, object->value, object->stay);
  if (decision->removed) {
    replace_with_slots(decision);
    ir_set_string_attribute(pass, function, ATTRIBUTE_SLOTS);
  }
  graph_dispose(graph);
}

static values find_candidates(struct pass *pass, LLVMValueRef function) {
  values calls = {0}, candidates = {0};
  EACH_BLOCK (block, function)
    EACH_INSTRUCTION (call, block)
      if (allocates(pass, call)) PUSH(calls, call);
  bool is_fit = calls.count && can_hold_objects(pass, function);
  EACH (call, calls) {
    uint64_t size = 0;
    enum stay stay = is_fit ? check_removable(pass, *call, &size) : STAY_FUNCTION;
    if (!stay && candidates.count == (size_t)BATCH * MOST_BATCHES) stay = STAY_BUDGET;
    if (stay)
      note_stay(pass, *call, stay);
    else
      PUSH(candidates, *call);
  }
  RELEASE(calls);
  return candidates;
}

static void remove_in_function(struct pass *pass, const struct map *open, LLVMValueRef function) {
  values calls = find_candidates(pass, function);
  if (!calls.count) return;
  bool is_recursive = may_call_itself(function);
  bool is_called_back = map_get(open, function) && !ir_has_attribute(function, "norecurse") &&
                        strcmp(ir_name(function), "main") != 0;
  struct decision decision = {.open = open, .may_recur = is_recursive || is_called_back};
  decision.room = is_called_back ? ROOM_IF_CALLED_BACK : ROOM;
  if (is_recursive) decision.room = ROOM_IF_RECURSIVE;
  for (size_t first = 0; first < calls.count; first += BATCH) {
    size_t count = calls.count - first < BATCH ? calls.count - first : BATCH;
    remove_batch(pass, &decision, (values){calls.items + first, count, count});
  }
  RELEASE(calls);
}

/* Each SROA frees the objects that were held by those that the one before it promoted. */
static void promote_slots(struct pass *pass) {
  static const char passes[] = "function(sroa,instcombine<no-verify-fixpoint>,sroa,"
                               "early-cse<memssa>,sroa,instcombine<no-verify-fixpoint>,"
                               "simplifycfg,adce)";
  LLVMErrorRef error = run_hooked_passes(pass->module, passes, NULL, ATTRIBUTE_SLOTS);
  if (!error) return;
  char *message = LLVMGetErrorMessage(error);
  pass_error(pass, NULL, "cannot promote stack slots: %s", message);
  LLVMDisposeErrorMessage(message);
}

void remove_allocations(struct pass *pass) {
  if (!pass->options.escape) return;
  struct map open = find_open_functions(pass);
  bool changed = false;
  EACH_FUNCTION (function, pass) {
    if (ir_has_string_attribute(function, ATTRIBUTE_SLOTS)) continue;
    remove_in_function(pass, &open, function);
    changed |= ir_has_string_attribute(function, ATTRIBUTE_SLOTS);
  }
  map_release(&open);
  if (changed) promote_slots(pass);
}

/* ---- Clearing */

static void clear_before(struct pass *pass, const struct object *object, LLVMValueRef at) {
  if (LLVMIsALandingPadInst(at)) at = LLVMGetNextInstruction(at);
  LLVMValueRef before = LLVMGetPreviousInstruction(at);
  if (LLVMIsAReturnInst(at) || LLVMIsAUnreachableInst(at) || LLVMIsAFuncletPadInst(at) ||
      (before && LLVMIsAAllocaInst(before)))
    return;
  ir_before(pass, at);
  for (size_t i = 0; i < object->size / pass->word_size; i++) {
    if (!object->words[i].objects) continue;
    LLVMValueRef word = ir_offset(pass, object->value, ir_word(pass, i * pass->word_size));
    LLVMSetVolatile(ir_own(pass, LLVMBuildStore(pass->builder, ir_word(pass, 0), word)), true);
  }
}

static void clear_in_function(struct pass *pass, LLVMValueRef function) {
  struct graph *graph = graph_new(pass, function);
  object_set slots = add_locals(graph, function, true);
  follow_pointers(graph);
  struct lifetimes lifetimes;
  lifetimes_begin(&lifetimes, graph);
  struct span spans[MOST_OBJECTS] = {0};
  EACH_OBJECT (object, graph, lifetimes.is_too_long ? 0 : slots & ~graph->escaped)
    if (object->holds_heap)
      spans[object - graph->objects] =
          span_from(&lifetimes, object, (values){&object->value, 1, 1});
  for (size_t i = 0; i < graph->count; i++) {
    EACH (end, spans[i].ends) clear_before(pass, &graph->objects[i], *end);
    span_release(&spans[i]);
  }
  lifetimes_end(&lifetimes);
  graph_dispose(graph);
}

void clear_dead_slots(struct pass *pass) {
  EACH_FUNCTION (function, pass) {
    if (!ir_has_string_attribute(function, ATTRIBUTE_SLOTS) || !wants_barriers(function)) continue;
    clear_in_function(pass, function);
    /* No later promotion may touch code that has barriers. */
    LLVMRemoveStringAttributeAtIndex(function, LLVMAttributeFunctionIndex, ATTRIBUTE_SLOTS,
                                     sizeof ATTRIBUTE_SLOTS - 1);
  }
}
