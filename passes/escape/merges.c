/* SROA cannot promote a slot whose address goes through a phi. But if the phi takes over the only
 * pointer to an object, nothing can tell that object from a copy. So the phi can have a slot of its
 * own, into which each edge copies. */
#include "escape/merges.h"

#include "support/bridge.h"
#include "support/ir.h"

enum { LARGEST_WEB = 32 };

bool is_only_accessed(LLVMValueRef pointer, bool allows_phis) {
  EACH_USE (use, pointer) {
    LLVMValueRef user = LLVMGetUser(use);
    int64_t constant = 0;
    bool is_access = LLVMIsALoadInst(user) || (allows_phis && LLVMIsAPHINode(user)) ||
                     (LLVMIsAStoreInst(user) && use == LLVMGetOperandUse(user, 1)) ||
                     (LLVMIsAICmpInst(user) && LLVMIsNull(LLVMGetOperand(user, 1))) ||
                     (LLVMIsAMemIntrinsic(user) && ir_constant(LLVMGetOperand(user, 2), &constant));
    if (!is_access && !(LLVMIsAGetElementPtrInst(user) && bridge_constant_step(user, &constant) &&
                        is_only_accessed(user, false)))
      return false;
  }
  return true;
}

typedef ARRAY(LLVMBasicBlockRef) blocks;

static void add_using_blocks(blocks *found, LLVMValueRef pointer) {
  EACH_USE (use, pointer) {
    LLVMValueRef user = LLVMGetUser(use);
    if (LLVMIsAGetElementPtrInst(user)) add_using_blocks(found, user);
    if (!LLVMIsAPHINode(user)) PUSH(*found, LLVMGetInstructionParent(user));
    for (unsigned i = 0; LLVMIsAPHINode(user) && i < LLVMCountIncoming(user); i++)
      if (LLVMGetOperandUse(user, i) == use) PUSH(*found, LLVMGetIncomingBlock(user, i));
  }
}

/* The blocks on entry to which the pointer, or one derived from it, is live. */
static struct map live_blocks(LLVMValueRef pointer) {
  struct map live = {0};
  blocks pending = {0};
  add_using_blocks(&pending, pointer);
  while (pending.count) {
    LLVMBasicBlockRef block = pending.items[--pending.count];
    if (block == LLVMGetInstructionParent(pointer) || map_get(&live, block)) continue;
    map_set(&live, block, true);
    LLVMUseRef use = LLVMGetFirstUse(LLVMBasicBlockAsValue(block));
    while ((block = next_predecessor(&use))) PUSH(pending, block);
  }
  RELEASE(pending);
  return live;
}

/* Whether each phi that takes the pointer is then its only holder. */
static bool is_handed_over(LLVMValueRef pointer) {
  struct map live = live_blocks(pointer), takers = {0};
  bool is_sole = true;
  EACH_USE (use, pointer) {
    LLVMValueRef phi = LLVMIsAPHINode(LLVMGetUser(use));
    if (!phi) continue;
    LLVMBasicBlockRef block = LLVMGetInstructionParent(phi);
    size_t other = map_get(&takers, block);
    is_sole &= !map_get(&live, block) && (!other || other == (size_t)phi);
    map_set(&takers, block, (size_t)phi);
  }
  map_release(&live);
  map_release(&takers);
  return is_sole;
}

static void add_member(values *web, LLVMValueRef value) {
  EACH (member, *web)
    if (*member == value) return;
  PUSH(*web, value);
}

static bool is_removed(struct graph *graph, LLVMValueRef value, object_set removed, uint64_t size) {
  EACH_OBJECT (object, graph, removed)
    if (object->value == value) return object->size == size;
  return false;
}

values find_web(struct graph *graph, const struct object *object, object_set removed) {
  values web = {0};
  PUSH(web, object->value);
  for (size_t next = 0; next < web.count; next++) {
    LLVMValueRef value = web.items[next];
    if (web.count > LARGEST_WEB ||
        !(LLVMIsAPHINode(value) || is_removed(graph, value, removed, object->size)) ||
        !is_only_accessed(value, true) || !is_handed_over(value)) {
      RELEASE(web);
      break;
    }
    for (unsigned i = 0; LLVMIsAPHINode(value) && i < LLVMCountIncoming(value); i++)
      add_member(&web, LLVMGetIncomingValue(value, i));
    EACH_USE (use, value)
      if (LLVMIsAPHINode(LLVMGetUser(use))) add_member(&web, LLVMGetUser(use));
  }
  return web;
}
