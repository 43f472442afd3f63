#include "escape/graph.h"

#include "support/bridge.h"
#include "support/ir.h"

/* Of all the callees that are entered for one function. */
enum { MOST_INSTRUCTIONS = 4000 };

static void add_body(struct graph *graph, LLVMValueRef function) {
  struct body body = {function, NULL, LLVMCountBasicBlocks(function)};
  body.blocks = (LLVMBasicBlockRef *)allocate_zeroed(body.count, sizeof(LLVMBasicBlockRef));
  body.count = flow_order(function, body.blocks);
  for (size_t i = 0; i < body.count; i++) map_set(&graph->order, body.blocks[i], i + 1);
  PUSH(graph->bodies, body);
  graph->changed = true;
}

struct graph *graph_new(struct pass *pass, LLVMValueRef function) {
  struct graph *graph = allocate_zeroed(1, sizeof *graph);
  graph->pass = pass;
  graph->escaped = graph_add(graph, NULL, 0);
  add_body(graph, function);
  for (LLVMValueRef each = LLVMGetFirstParam(function); each; each = LLVMGetNextParam(each))
    graph_record(graph, each)->objects = ELSEWHERE;
  return graph;
}

void graph_dispose(struct graph *graph) {
  EACH (body, graph->bodies) free((void *)body->blocks);
  RELEASE(graph->bodies);
  RELEASE(graph->values);
  map_release(&graph->index);
  map_release(&graph->order);
  free(graph);
}

object_set graph_add(struct graph *graph, LLVMValueRef value, uint64_t size) {
  if (graph->count == MOST_OBJECTS) return ELSEWHERE;
  object_set bit = (object_set)1 << graph->count;
  graph->objects[graph->count++] = (struct object){.value = value, .bit = bit, .size = size};
  if (value && LLVMIsAInstruction(value)) graph_record(graph, value)->objects = bit;
  return bit;
}

bool graph_has_entered(struct graph *graph, LLVMValueRef function) {
  return function != graph->bodies.items[0].function && !LLVMIsDeclaration(function) &&
         map_get(&graph->order, LLVMGetEntryBasicBlock(function));
}

bool graph_enter(struct graph *graph, LLVMValueRef function) {
  if (graph_has_entered(graph, function)) return true;
  if (function == graph->bodies.items[0].function) return false;
  size_t total = graph->instructions;
  EACH_BLOCK (block, function)
    EACH_INSTRUCTION (instruction, block)
      if (++total > MOST_INSTRUCTIONS) return false;
  graph->instructions = total;
  add_body(graph, function);
  return true;
}

struct object *graph_next(struct graph *graph, object_set set, struct object *after) {
  if (after) set &= ~(after->bit | (after->bit - 1));
  return set ? &graph->objects[__builtin_ctzll(set)] : NULL;
}

struct targets *graph_record(struct graph *graph, LLVMValueRef value) {
  size_t place = map_get(&graph->index, value);
  if (!place) {
    PUSH(graph->values, (struct targets){0});
    map_set(&graph->index, value, place = graph->values.count);
  }
  return &graph->values.items[place - 1];
}

/* Functions, and tables of them, are followed so that a closure's or a method's code is known. */
static bool may_lead_to_code(LLVMValueRef constant) {
  if (LLVMIsAFunction(constant)) return true;
  if (!LLVMIsAGlobalVariable(constant) || !LLVMIsGlobalConstant(constant) ||
      !bridge_is_exact(constant) || LLVMIsExternallyInitialized(constant))
    return false;
  LLVMValueRef table = LLVMGetInitializer(constant);
  return LLVMIsAConstantStruct(table) || LLVMIsAConstantArray(table);
}

static object_set constant_object(struct graph *graph, LLVMValueRef constant) {
  if (LLVMIsNull(constant) || LLVMIsUndef(constant)) return 0;
  if (!may_lead_to_code(constant)) return ELSEWHERE;
  for (size_t i = 0; i < graph->count; i++)
    if (graph->objects[i].value == constant) return graph->objects[i].bit;
  object_set bit = graph_add(graph, constant, 0);
  graph->escaped |= bit;
  return bit;
}

struct targets graph_targets(struct graph *graph, LLVMValueRef value) {
  if (!ir_is_pointer(value)) return (struct targets){0};
  if (!LLVMIsAInstruction(value) && !LLVMIsAArgument(value))
    return (struct targets){constant_object(graph, value), 0};
  size_t place = map_get(&graph->index, value);
  return place ? graph->values.items[place - 1] : (struct targets){0};
}

void graph_join(struct graph *graph, struct targets *into, struct targets more) {
  struct targets joined = {into->objects | more.objects, into->offset};
  if (more.objects > ELSEWHERE)
    joined.offset =
        into->objects > ELSEWHERE && into->offset != more.offset ? ANY_OFFSET : more.offset;
  graph->changed |= joined.objects != into->objects || joined.offset != into->offset;
  *into = joined;
}

void graph_escape(struct graph *graph, object_set set, enum stay why) {
  set &= ~graph->escaped;
  if (!set) return;
  object_set held = graph_contents(graph, set);
  EACH_OBJECT (object, graph, set | held) object->stay = object->bit & set ? why : STAY_STORED;
  graph->escaped |= set | held;
  graph->changed = true;
}

object_set graph_contents(struct graph *graph, object_set set) {
  object_set found = 0, done = graph->escaped;
  while ((set = (set | found) & ~done)) {
    EACH_OBJECT (object, graph, set)
      for (size_t i = 0; i < OBJECT_WORDS; i++) found |= object->words[i].objects;
    done |= set;
  }
  return found & ~graph->escaped;
}

object_set graph_reach(struct graph *graph, object_set set) {
  return (set & ~graph->escaped) | graph_contents(graph, set);
}
