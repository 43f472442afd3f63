/* A view {owner, at, left} may never read `owner`: the field is there to put off a finalizer. As a
 * local variable it would die at once. So the last access to an object in each block is followed by
 * a hold of each field that may lead to the heap. An object that is lent to a call needs none for
 * that call, since it is then in the frame. */
#include "escape/owners.h"

#include "support/bridge.h"
#include "support/build.h"
#include "support/ir.h"
#include "support/references.h"

/* The words that may lead to the heap, directly or through other objects that are followed. */
static uint32_t leading_words(struct graph *graph, const struct object *object) {
  uint32_t words = object->referring;
  for (size_t i = 0; i < OBJECT_WORDS; i++)
    EACH_OBJECT (inner, graph, graph_reach(graph, object->words[i].objects))
      if (inner->referring) words |= UINT32_C(1) << i;
  /* A store at an unknown offset has named every word that an object can have. */
  return words & ((UINT32_C(1) << object->size / graph->pass->word_size) - 1);
}

static void hold_word(struct graph *graph, LLVMValueRef address, struct targets at, size_t index) {
  struct pass *pass = graph->pass;
  LLVMTypeRef type = pass->word;
  EACH_OBJECT (object, graph, at.objects)
    if (object->words[index].objects & ~graph->escaped) type = LLVMTypeOf(address);
  uint64_t offset = index * pass->word_size - (uint64_t)at.offset;
  LLVMValueRef word = ir_offset(pass, address, ir_word(pass, offset));
  ir_hold(pass, LLVMBuildLoad2(pass->builder, type, word, ""));
}

/* A search, because a cycle with two ways in is no natural loop. If it is too long, says yes. */
static bool may_run_again(LLVMValueRef instruction) {
  enum { MOST_BLOCKS = 64 };
  LLVMBasicBlockRef blocks[MOST_BLOCKS] = {LLVMGetInstructionParent(instruction)};
  for (size_t next = 0, count = 1; next < count; next++) {
    LLVMUseRef use = LLVMGetFirstUse(LLVMBasicBlockAsValue(blocks[next]));
    for (LLVMBasicBlockRef block; (block = next_predecessor(&use));) {
      size_t known = 0;
      while (known < count && blocks[known] != block) known++;
      if (!known || known == MOST_BLOCKS) return true;
      if (known == count) blocks[count++] = block;
    }
  }
  return false;
}

/* Whether each object is made at most once before the access, so that its call names it there. */
static bool are_named_at(struct graph *graph, struct flow *flow, object_set set,
                         LLVMValueRef access) {
  EACH_OBJECT (object, graph, set)
    if (!flow_dominates(flow, object->value, access) || may_run_again(object->value)) return false;
  return true;
}

static void hold_words(struct graph *graph, LLVMValueRef address, struct targets at,
                       uint32_t words) {
  for (size_t i = 0; i < OBJECT_WORDS; i++)
    if (words >> i & 1) hold_word(graph, address, at, i);
}

static void hold_after(struct graph *graph, struct flow *flow, LLVMValueRef access,
                       LLVMValueRef address, object_set removed) {
  struct targets at = graph_targets(graph, address);
  uint32_t words = 0;
  uint64_t least = UINT64_MAX;
  EACH_OBJECT (object, graph, at.objects & removed) {
    words |= leading_words(graph, object);
    if (object->size < least) least = object->size;
  }
  if (!words) return;
  ir_after(graph->pass, access);
  if (!(at.objects & ~removed) && at.offset != ANY_OFFSET &&
      !((uint64_t)words >> least / graph->pass->word_size)) {
    hold_words(graph, address, at, words);
  } else if (are_named_at(graph, flow, at.objects & removed, access)) {
    EACH_OBJECT (object, graph, at.objects & removed)
      hold_words(graph, object->value, (struct targets){object->bit, 0},
                 leading_words(graph, object));
  } else {
    ir_hold(graph->pass, address); /* which keeps the whole slot in the frame */
  }
}

/* Bit i is set if the instruction accesses memory through operand i. */
static unsigned address_operands(LLVMValueRef instruction) {
  if (LLVMIsAStoreInst(instruction)) return 2;
  if (LLVMIsAMemCpyInst(instruction) || LLVMIsAMemMoveInst(instruction)) return 3;
  return LLVMIsALoadInst(instruction) || LLVMIsAMemSetInst(instruction);
}

static void hold_in_block(struct graph *graph, struct flow *flow, LLVMBasicBlockRef block,
                          object_set removed) {
  struct map done = {0};
  for (LLVMValueRef at = LLVMGetLastInstruction(block); at; at = LLVMGetPreviousInstruction(at))
    for (unsigned i = 0; i < 2; i++) {
      LLVMValueRef address = address_operands(at) >> i & 1 ? LLVMGetOperand(at, i) : NULL;
      if (!address || LLVMIsAConstant(address) || map_get(&done, base_object(address, false)))
        continue;
      map_set(&done, base_object(address, false), true);
      hold_after(graph, flow, at, address, removed);
    }
  map_release(&done);
}

void hold_fields(struct graph *graph, object_set removed) {
  const struct body *body = graph->bodies.items;
  struct flow *flow = flow_new(body->function);
  for (size_t i = 0; i < body->count; i++) hold_in_block(graph, flow, body->blocks[i], removed);
  flow_dispose(flow);
}
