/* An object is in use while a live value may lead to it. Once none does, none ever will again. */
#include "escape/lifetime.h"

#include "support/ir.h"
#include "support/references.h"

/* Bounds the sum of the lengths of all live ranges. */
enum { MOST_STEPS = 1 << 19 };

struct walk {
  struct lifetimes *lifetimes;
  LLVMValueRef value;
  object_set reach;
  struct map seen; /* an instruction to the last value that was live before it */
  values pending;
  size_t steps;
};

static void note_across(struct walk *walk, LLVMValueRef call) {
  struct graph *graph = walk->lifetimes->graph;
  EACH_OBJECT (object, graph, walk->reach & graph_targets(graph, call).objects)
    if (object->value == call) PUSH(walk->lifetimes->across[object - graph->objects], walk->value);
}

/* The value is live just before `at`, and so all the way back to its definition. */
static void walk_back(struct walk *walk, LLVMValueRef at) {
  struct lifetimes *lifetimes = walk->lifetimes;
  LLVMBasicBlockRef block = LLVMGetInstructionParent(at);
  if (!map_get(&lifetimes->graph->order, block)) return;
  for (; at; at = LLVMGetPreviousInstruction(at), walk->steps++) {
    if (at == walk->value || map_get(&walk->seen, at) == (size_t)walk->value) return;
    map_set(&walk->seen, at, (size_t)walk->value);
    map_set(&lifetimes->live, at, map_get(&lifetimes->live, at) | walk->reach);
    if (ir_is_call(at)) note_across(walk, at);
  }
  LLVMUseRef use = LLVMGetFirstUse(LLVMBasicBlockAsValue(block));
  while ((block = next_predecessor(&use))) PUSH(walk->pending, LLVMGetBasicBlockTerminator(block));
}

static void walk_value(struct walk *walk, LLVMValueRef value) {
  struct graph *graph = walk->lifetimes->graph;
  walk->value = value;
  walk->reach = graph_reach(graph, graph_targets(graph, value).objects);
  if (!walk->reach) return;
  EACH_USE (use, value) {
    LLVMValueRef user = LLVMGetUser(use);
    if (ir_starts_with(ir_callee_name(user), "llvm.lifetime.")) continue;
    if (!LLVMIsAPHINode(user)) PUSH(walk->pending, user);
    for (unsigned i = 0; LLVMIsAPHINode(user) && i < LLVMCountIncoming(user); i++)
      if (LLVMGetOperandUse(user, i) == use)
        PUSH(walk->pending, LLVMGetBasicBlockTerminator(LLVMGetIncomingBlock(user, i)));
  }
  while (walk->pending.count) walk_back(walk, walk->pending.items[--walk->pending.count]);
}

void lifetimes_begin(struct lifetimes *lifetimes, struct graph *graph) {
  *lifetimes = (struct lifetimes){.graph = graph};
  struct walk walk = {.lifetimes = lifetimes};
  const struct body *body = graph->bodies.items;
  for (size_t i = 0; i < body->count; i++)
    EACH_INSTRUCTION (value, body->blocks[i])
      if (walk.steps < MOST_STEPS) walk_value(&walk, value);
  lifetimes->is_too_long = walk.steps >= MOST_STEPS;
  map_release(&walk.seen);
  RELEASE(walk.pending);
}

void lifetimes_end(struct lifetimes *lifetimes) {
  map_release(&lifetimes->live);
  for (size_t i = 0; i < MOST_OBJECTS; i++) RELEASE(lifetimes->across[i]);
}

/* Phis are skipped: they run together, on the edge. */
static void push_next(values *pending, LLVMValueRef instruction) {
  if (!LLVMIsATerminatorInst(instruction)) {
    PUSH(*pending, LLVMGetNextInstruction(instruction));
    return;
  }
  for (unsigned i = 0; i < LLVMGetNumSuccessors(instruction); i++) {
    LLVMValueRef next = LLVMGetFirstInstruction(LLVMGetSuccessor(instruction, i));
    while (LLVMIsAPHINode(next)) next = LLVMGetNextInstruction(next);
    PUSH(*pending, next);
  }
}

struct span span_from(struct lifetimes *lifetimes, const struct object *object, values starts) {
  struct span span = {0};
  struct map seen = {0};
  values pending = {0};
  EACH (start, starts) push_next(&pending, *start);
  while (pending.count) {
    LLVMValueRef at = pending.items[--pending.count];
    if (map_get(&seen, at)) continue;
    map_set(&seen, at, true);
    if (!(map_get(&lifetimes->live, at) & object->bit)) {
      PUSH(span.ends, at);
    } else {
      span.overlaps |= at == object->value;
      PUSH(span.inside, at);
      push_next(&pending, at);
    }
  }
  map_release(&seen);
  RELEASE(pending);
  return span;
}

void span_release(struct span *span) {
  RELEASE(span->inside);
  RELEASE(span->ends);
}
