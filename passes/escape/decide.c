/* An object that stays makes all that it holds stay, so the checks repeat until none fails. */
#include "escape/decide.h"

#include "escape/callees.h"
#include "escape/follow.h"
#include "escape/merges.h"
#include "support/bridge.h"
#include "support/calls.h"
#include "support/ir.h"
#include "support/references.h"

uint64_t slot_size(const struct object *object) {
  return (object->size / TRI_GRANULE + 1) * TRI_GRANULE;
}

object_set lent_objects(struct graph *graph, LLVMValueRef call) {
  object_set lent = 0;
  for (unsigned i = 0; i < LLVMGetNumArgOperands(call); i++)
    if (!LLVMIsAConstant(LLVMGetOperand(call, i)))
      lent |= graph_targets(graph, LLVMGetOperand(call, i)).objects;
  return graph_reach(graph, lent);
}

/* ---- Space. The head of a stream dies when a loop walks on from it; a slot would not. */

static bool is_carried(struct graph *graph, LLVMValueRef phi) {
  size_t here = map_get(&graph->order, LLVMGetInstructionParent(phi));
  for (unsigned i = 0; i < LLVMCountIncoming(phi); i++)
    if (map_get(&graph->order, LLVMGetIncomingBlock(phi, i)) >= here) return true;
  return false;
}

static void keep_if_walked(struct graph *graph, LLVMValueRef phi) {
  object_set mixed = graph_targets(graph, phi).objects;
  if (!(mixed & graph->escaped) || !is_carried(graph, phi)) return;
  EACH_OBJECT (object, graph, graph_reach(graph, mixed))
    if (object->holds_heap) graph_escape(graph, mixed, STAY_WALKED);
}

/* Whether the heap may grow during the call. If the search is too long, says yes. */
static bool may_allocate(struct decision *decision, struct map *visited, LLVMValueRef call) {
  enum { MOST_CALLEES = 64 };
  struct graph *graph = decision->graph;
  if (allocates(graph->pass, call)) return true;
  if (!is_real_call(call) || ir_is_hold(call)) return false;
  if (ir_callee(call) && LLVMIsDeclaration(ir_callee(call)))
    return is_open_call(graph->pass, decision->open, call);
  if (!lent_objects(graph, call) && !ir_callee(call)) return true;
  object_set code = call_targets(graph, call);
  EACH_OBJECT (callee, graph, code) {
    if (!callee->value || visited->count == MOST_CALLEES) return true;
    if (map_get(visited, callee->value)) continue;
    map_set(visited, callee->value, true);
    EACH_BLOCK (block, callee->value)
      EACH_INSTRUCTION (inner, block)
        if (may_allocate(decision, visited, inner)) return true;
  }
  return false;
}

/* An object may die early in a callee, but its slot is cleared only after the call. */
static void keep_if_outgrown(struct decision *decision, LLVMValueRef call) {
  object_set holders = 0;
  EACH_OBJECT (object, decision->graph, lent_objects(decision->graph, call) & decision->removed)
    if (object->holds_heap) holders |= object->bit;
  struct map visited = {0};
  if (holders && may_allocate(decision, &visited, call))
    graph_escape(decision->graph, holders, STAY_WALKED);
  map_release(&visited);
}

/* In a loop a slot is next cleared when it is used again, so no trip may allocate without bound. */
static void keep_if_idle(struct decision *decision, struct flow *flow, struct object *object) {
  if (!object->holds_heap || is_only_accessed(object->value, false)) return;
  struct loop *own = flow_loop(flow, LLVMGetInstructionParent(object->value)), *outer = own;
  if (!own) return;
  while (loop_parent(outer)) outer = loop_parent(outer);
  size_t count = 0;
  const LLVMBasicBlockRef *blocks = loop_blocks(outer, &count);
  struct map visited = {0};
  bool grows = false;
  for (size_t i = 0; i < count && !grows; i++)
    EACH_INSTRUCTION (call, blocks[i])
      grows |= allocates(decision->graph->pass, call) ? flow_loop(flow, blocks[i]) != own
                                                      : may_allocate(decision, &visited, call);
  if (grows) graph_escape(decision->graph, object->bit, STAY_WALKED);
  map_release(&visited);
}

/* A call that is lent a slot cannot be a jump, and a chain of such jumps may have no end. */
static void keep_if_jumped_with(struct decision *decision, LLVMValueRef call) {
  LLVMValueRef next = LLVMGetNextInstruction(call);
  if (decision->may_recur && is_real_call(call) && LLVMIsTailCall(call) &&
      (LLVMIsAReturnInst(next) || (LLVMIsABranchInst(next) && !LLVMIsConditional(next))))
    graph_escape(decision->graph, lent_objects(decision->graph, call), STAY_FRAME);
}

static void check_space(struct decision *decision) {
  struct graph *graph = decision->graph;
  struct flow *flow = flow_new(graph->bodies.items->function);
  EACH_OBJECT (object, graph, decision->removed) keep_if_idle(decision, flow, object);
  flow_dispose(flow);
  EACH (body, graph->bodies)
    for (size_t i = 0; i < body->count; i++)
      EACH_INSTRUCTION (instruction, body->blocks[i]) {
        if (LLVMIsAPHINode(instruction)) keep_if_walked(graph, instruction);
        if (body != graph->bodies.items || !ir_is_call(instruction)) continue;
        keep_if_outgrown(decision, instruction);
        if (LLVMIsACallInst(instruction)) keep_if_jumped_with(decision, instruction);
      }
}

/* ---- Continuations. One that copies the stack back would undo the writes to a slot. */

struct capture_search {
  struct decision *decision;
  struct map visited;
};

/* As is_open_call, but it knows the indirect calls of the bodies that the graph has entered. */
static bool may_capture(struct capture_search *search, LLVMValueRef call) {
  struct graph *graph = search->decision->graph;
  if (!is_open_call(graph->pass, search->decision->open, call)) return false;
  if (returns_twice(call) || !lent_objects(graph, call)) return true;
  object_set code = call_targets(graph, call);
  EACH_OBJECT (callee, graph, code) {
    if (!callee->value || !graph_has_entered(graph, callee->value)) return true;
    if (map_get(&search->visited, callee->value)) continue;
    map_set(&search->visited, callee->value, true);
    EACH_BLOCK (block, callee->value)
      EACH_INSTRUCTION (inner, block)
        if (may_capture(search, inner)) return true;
  }
  return false;
}

static bool may_write(struct graph *graph, LLVMValueRef instruction, const struct object *object) {
  if (LLVMIsAStoreInst(instruction) || LLVMIsAMemIntrinsic(instruction)) {
    LLVMValueRef address = LLVMGetOperand(instruction, LLVMIsAStoreInst(instruction) ? 1 : 0);
    return graph_targets(graph, address).objects & object->bit;
  }
  return ir_is_call(instruction) &&
         (lent_objects(graph, instruction) & graph->lent_written & object->bit);
}

static bool may_be_rewound(struct decision *decision, struct lifetimes *lifetimes,
                           const struct object *object, const struct span *span) {
  values captures = {0};
  bool is_written = false;
  EACH (at, span->inside) {
    struct capture_search search = {decision, {0}};
    if (may_capture(&search, *at)) {
      PUSH(captures, *at);
      is_written |= may_write(decision->graph, *at, object);
    }
    map_release(&search.visited);
  }
  struct span after = span_from(lifetimes, object, captures);
  EACH (at, after.inside) is_written |= may_write(decision->graph, *at, object);
  span_release(&after);
  RELEASE(captures);
  return is_written;
}

/* ---- Loops */

static bool add_older(struct graph *graph, struct older *older, const struct object *object,
                      LLVMValueRef value) {
  value = base_object(value, false);
  struct targets targets = graph_targets(graph, value);
  if (graph_contents(graph, targets.objects) & object->bit) return false;
  for (unsigned i = 0; i < older->count; i++)
    if (older->pointers[i] == value) return true;
  if (older->count == MOST_OLDER || targets.offset == ANY_OFFSET ||
      LLVMTypeOf(value) != LLVMTypeOf(object->value))
    return false;
  older->pointers[older->count] = value;
  older->offsets[older->count++] = targets.offset;
  return true;
}

static bool find_older(struct lifetimes *lifetimes, const struct object *object,
                       struct older *older) {
  EACH (value, lifetimes->across[object - lifetimes->graph->objects])
    if (!add_older(lifetimes->graph, older, object, *value)) return false;
  return true;
}

/* ---- The frame */

/* A few fields that are in registers, and live across no call, need no room. A copy as a block may
 * leave them in memory. */
static uint64_t room_for(struct decision *decision, const struct object *object,
                         const struct span *span, const struct older *older) {
  enum { LARGEST_IN_REGISTERS = 64 };
  bool is_free = object->size <= LARGEST_IN_REGISTERS && is_only_accessed(object->value, false);
  EACH (at, span->inside) {
    is_free &= !is_real_call(*at) || allocates(decision->graph->pass, *at);
    is_free &= !LLVMIsAMemCpyInst(*at) && !LLVMIsAMemMoveInst(*at);
  }
  return is_free ? 0 : slot_size(object) * (older->count + 1);
}

static enum stay check_object(struct decision *decision, struct lifetimes *lifetimes,
                              struct object *object, uint64_t *room) {
  if (lifetimes->is_too_long) return STAY_BUDGET;
  struct older *older = &decision->older[object - decision->graph->objects];
  older->count = 0;
  struct span span = span_from(lifetimes, object, (values){&object->value, 1, 1});
  enum stay stay = STAY_NOT;
  if (span.overlaps && !find_older(lifetimes, object, older))
    stay = STAY_OVERLAP;
  else if (may_be_rewound(decision, lifetimes, object, &span))
    stay = STAY_REENTRY;
  else if (room_for(decision, object, &span, older) > *room)
    stay = STAY_FRAME;
  else
    *room -= room_for(decision, object, &span, older);
  span_release(&span);
  return stay;
}

void decide(struct decision *decision) {
  struct graph *graph = decision->graph;
  uint64_t room = 0;
  do {
    room = decision->room;
    follow_pointers(graph);
    decision->removed &= ~graph->escaped;
    if (!decision->removed) return;
    check_space(decision);
    if (graph->changed) continue;
    struct lifetimes lifetimes;
    lifetimes_begin(&lifetimes, graph);
    EACH_OBJECT (object, graph, decision->removed & ~graph->escaped) {
      enum stay stay = check_object(decision, &lifetimes, object, &room);
      if (stay) graph_escape(graph, object->bit, stay);
    }
    lifetimes_end(&lifetimes);
  } while (graph->changed);
  decision->room = room;
}
