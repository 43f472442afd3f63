/* A fat pointer is written in two steps, and between them it points at neither the old target nor
 * the new one. Nor need any register point at the new one, once its base and index are computed. So
 * the references that the two values derive from, or the fat pointer that they are copied from, are
 * held until both stores are done. By now a fat pointer's fields are known only by being volatile.
 */
#include "finish/fat.h"

#include "support/bridge.h"
#include "support/build.h"
#include "support/collections.h"
#include "support/ir.h"
#include "support/pass.h"
#include "support/references.h"

enum {
  DEPTH = 6,
  /* How many volatile stores may follow the first of a pair, the second included. */
  REACH = 4,
};

static void hold_origins(struct pass *pass, LLVMValueRef value, int depth) {
  if (is_reference_type(pass, LLVMTypeOf(value))) ir_hold(pass, value);
  if (LLVMIsALoadInst(value) && LLVMGetVolatile(value) && !points_at_root(LLVMGetOperand(value, 0)))
    ir_hold(pass, LLVMGetOperand(value, 0));
  if (!depth || !(LLVMIsABinaryOperator(value) || LLVMIsACastInst(value) ||
                  LLVMIsASelectInst(value) || LLVMIsAFreezeInst(value)))
    return;
  for (int i = LLVMIsASelectInst(value) ? 1 : 0; i < LLVMGetNumOperands(value); i++)
    hold_origins(pass, LLVMGetOperand(value, i), depth - 1);
}

static bool may_write_half(struct pass *pass, LLVMValueRef store) {
  return LLVMIsAStoreInst(store) && LLVMGetVolatile(store) && !is_own(pass, store) &&
         has_room_for_reference(pass, LLVMTypeOf(LLVMGetOperand(store, 0))) &&
         !points_at_root(LLVMGetOperand(store, 1));
}

/* Clang makes the copy of a struct with a volatile field volatile. */
static bool may_copy_pair(LLVMValueRef copy) {
  return (LLVMIsAMemCpyInst(copy) || LLVMIsAMemMoveInst(copy)) &&
         !LLVMIsNull(LLVMGetOperand(copy, 3)) && !points_at_root(LLVMGetOperand(copy, 1));
}

static void hold_fat_origins_in(struct pass *pass, LLVMValueRef function) {
  LLVMBasicBlockRef *blocks = allocate_zeroed(LLVMCountBasicBlocks(function), sizeof *blocks);
  size_t count = flow_order(function, blocks);
  ARRAY(LLVMValueRef) stores = {0};
  for (size_t i = 0; i < count; i++)
    EACH_INSTRUCTION (instruction, blocks[i]) {
      if (may_write_half(pass, instruction)) PUSH(stores, instruction);
      if (!may_copy_pair(instruction)) continue;
      ir_after(pass, instruction);
      ir_hold(pass, LLVMGetOperand(instruction, 1));
    }
  struct flow *flow = flow_new(function);
  for (size_t first = 0; first < stores.count; first++)
    for (size_t last = first; last < stores.count && last <= first + REACH; last++) {
      LLVMValueRef value = LLVMGetOperand(stores.items[first], 0);
      if (!flow_dominates(flow, value, stores.items[last])) continue;
      ir_after(pass, stores.items[last]);
      hold_origins(pass, value, DEPTH);
    }
  flow_dispose(flow);
  RELEASE(stores);
  free((void *)blocks);
}

void hold_fat_origins(struct pass *pass) {
  if (!pass->options.typed || pass->options.foreign) return;
  EACH_FUNCTION (function, pass) hold_fat_origins_in(pass, function);
}
