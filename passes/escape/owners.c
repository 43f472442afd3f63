/* A view {owner, at, left} may never read `owner`: the field is there to put off a finalizer. As a
 * local variable it would die at once. So the last access to an object in each block is followed by
 * a hold of each field that may lead to the heap. An object that is lent to a call needs none for
 * that call, since it is then in the frame. */
#include "escape/owners.h"

#include "support/build.h"
#include "support/ir.h"
#include "support/references.h"

/* The words that may lead to the heap, directly or through other objects that are followed. */
static uint32_t leading_words(struct graph *graph, const struct object *object) {
  uint32_t words = object->referring;
  for (size_t i = 0; i < OBJECT_WORDS; i++)
    EACH_OBJECT (inner, graph, graph_reach(graph, object->words[i].objects))
      if (inner->referring) words |= UINT32_C(1) << i;
  return words;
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

static void hold_after(struct graph *graph, LLVMValueRef access, LLVMValueRef address,
                       object_set removed) {
  struct targets at = graph_targets(graph, address);
  uint32_t words = 0;
  uint64_t least = UINT64_MAX;
  EACH_OBJECT (object, graph, at.objects & removed) {
    words |= leading_words(graph, object);
    if (object->size < least) least = object->size;
  }
  if (!words) return;
  ir_after(graph->pass, access);
  /* Where the fields cannot be named, holding the address keeps the whole slot in the frame. */
  if ((at.objects & ~removed) || at.offset == ANY_OFFSET ||
      (uint64_t)words >> least / graph->pass->word_size) {
    ir_hold(graph->pass, address);
    return;
  }
  for (size_t i = 0; i < OBJECT_WORDS; i++)
    if (words >> i & 1) hold_word(graph, address, at, i);
}

/* Bit i is set if the instruction accesses memory through operand i. */
static unsigned address_operands(LLVMValueRef instruction) {
  if (LLVMIsAStoreInst(instruction)) return 2;
  if (LLVMIsAMemCpyInst(instruction) || LLVMIsAMemMoveInst(instruction)) return 3;
  return LLVMIsALoadInst(instruction) || LLVMIsAMemSetInst(instruction);
}

static void hold_in_block(struct graph *graph, LLVMBasicBlockRef block, object_set removed) {
  struct map done = {0};
  for (LLVMValueRef at = LLVMGetLastInstruction(block); at; at = LLVMGetPreviousInstruction(at))
    for (unsigned i = 0; i < 2; i++) {
      LLVMValueRef address = address_operands(at) >> i & 1 ? LLVMGetOperand(at, i) : NULL;
      if (!address || LLVMIsAConstant(address) || map_get(&done, base_object(address, false)))
        continue;
      map_set(&done, base_object(address, false), true);
      hold_after(graph, at, address, removed);
    }
  map_release(&done);
}

void hold_fields(struct graph *graph, object_set removed) {
  const struct body *body = graph->bodies.items;
  for (size_t i = 0; i < body->count; i++) hold_in_block(graph, body->blocks[i], removed);
}
