/* Keeps an object's base alive wherever only a pointer outside the object might be left.
 *
 * The pointers that a program computes lie in their objects. The compiler invents others on the
 * way:
 *   - the optimiser splits table[i - far] into (table - far)[i], and hoists the first part. It has
 * to drop `inbounds` from such a GEP, and we call it a stray;
 *   - instruction selection adds up the terms of an address in any order;
 *   - strength reduction rewrites every address that steps through a loop.
 * So the base is held until each such address is complete, and a stepping address has its base held
 * on the loop's exits, which keeps it alive all through the loop and adds nothing to the body. A
 * hold emits no instruction; it can only cost a register or a stack slot. */
#include "finish/bases.h"

#include "support/bridge.h"
#include "support/build.h"
#include "support/collections.h"
#include "support/ir.h"
#include "support/options.h"
#include "support/pass.h"

enum { DEPTH = 6 };

typedef ARRAY(LLVMValueRef) values;

struct held_loop {
  struct loop *loop;
  size_t next; /* 1 + the index of the same base's next loop */
};

struct keeper {
  struct pass *pass;
  struct flow *flow;
  struct map reachable, strays, bases, first_loop;
  ARRAY(struct held_loop) loops;
  values unfinished; /* merges whose base still lacks its operands */
};

static bool is_step(LLVMValueRef value) {
  return LLVMIsAGetElementPtrInst(value) || LLVMIsAAddrSpaceCastInst(value) ||
         LLVMIsAFreezeInst(value);
}

static bool is_merge(LLVMValueRef value) {
  return ir_is_pointer(value) && (LLVMIsAPHINode(value) || LLVMIsASelectInst(value));
}

static bool is_reachable(struct keeper *keeper, LLVMBasicBlockRef block) {
  return map_get(&keeper->reachable, block);
}

static bool accesses(LLVMValueRef user, LLVMValueRef address) {
  if (LLVMIsAStoreInst(user)) return LLVMGetOperand(user, 0) != address;
  return LLVMIsALoadInst(user);
}

static bool is_accessed_nearby(LLVMValueRef address) {
  EACH_USE (use, address) {
    LLVMValueRef user = LLVMGetUser(use);
    if (accesses(user, address) &&
        LLVMGetInstructionParent(user) == LLVMGetInstructionParent(address))
      return true;
  }
  return false;
}

static struct loop *stepping_loop(struct keeper *keeper, LLVMValueRef value) {
  return ir_is_pointer(value) ? flow_stepping_loop(keeper->flow, value) : NULL;
}

/* ---- Strays */

static bool starts_to_stray(LLVMValueRef value) {
  return LLVMIsAGetElementPtrInst(value) && !LLVMIsInBounds(value) && !is_accessed_nearby(value);
}

static void spread_stray(struct keeper *keeper, LLVMValueRef first) {
  values work = {0};
  PUSH(work, first);
  while (work.count) {
    LLVMValueRef value = work.items[--work.count];
    if (map_get(&keeper->strays, value) || is_accessed_nearby(value)) continue;
    map_set(&keeper->strays, value, true);
    EACH_USE (use, value)
      if (is_step(LLVMGetUser(use)) || is_merge(LLVMGetUser(use))) PUSH(work, LLVMGetUser(use));
  }
  RELEASE(work);
}

/* ---- Bases */

/* The pointer that integer arithmetic started from, if it is available at `at`. */
static LLVMValueRef integer_origin(struct keeper *keeper, LLVMValueRef value, LLVMValueRef at,
                                   int depth) {
  LLVMOpcode opcode = LLVMGetInstructionOpcode(value);
  if (opcode == LLVMPtrToInt)
    return flow_dominates(keeper->flow, LLVMGetOperand(value, 0), at) ? LLVMGetOperand(value, 0)
                                                                      : NULL;
  bool either = opcode == LLVMAdd || opcode == LLVMAnd || opcode == LLVMOr ||
                (opcode == LLVMPHI && LLVMCountIncoming(value) == 2);
  if (!depth || (!either && opcode != LLVMSub)) return NULL;
  LLVMValueRef origin = integer_origin(keeper, LLVMGetOperand(value, 0), at, depth - 1);
  return origin || !either ? origin
                           : integer_origin(keeper, LLVMGetOperand(value, 1), at, depth - 1);
}

/* The one value with which a stepping phi enters its loop, or null. */
static LLVMValueRef loop_start(struct keeper *keeper, LLVMValueRef value) {
  struct loop *loop = LLVMIsAPHINode(value) ? stepping_loop(keeper, value) : NULL;
  if (!loop || loop_header(loop) != LLVMGetInstructionParent(value)) return NULL;
  for (unsigned i = 0; i < LLVMCountIncoming(value); i++) {
    LLVMBasicBlockRef from = LLVMGetIncomingBlock(value, i);
    LLVMValueRef start = LLVMGetIncomingValue(value, i);
    if (!loop_contains(loop, from) && is_reachable(keeper, from) &&
        flow_dominates(keeper->flow, start, value))
      return start;
  }
  return NULL;
}

/* A merge of strays has a merge of their bases beside it. */
static LLVMValueRef begin_merged_base(struct keeper *keeper, LLVMValueRef merge) {
  ir_before(keeper->pass, merge);
  PUSH(keeper->unfinished, merge);
  if (LLVMIsAPHINode(merge)) return LLVMBuildPhi(keeper->pass->builder, LLVMTypeOf(merge), "");
  LLVMValueRef select = LLVMInstructionClone(merge);
  LLVMInsertIntoBuilder(keeper->pass->builder, select);
  return select;
}

/* A pointer that is inside the object of `value`, which is in a reachable block. */
static LLVMValueRef base_of(struct keeper *keeper, LLVMValueRef value) {
  values path = {0};
  LLVMValueRef base = NULL;
  while (!(base = (LLVMValueRef)map_get(&keeper->bases, value))) {
    PUSH(path, value);
    LLVMValueRef source = is_step(value) ? LLVMGetOperand(value, 0) : loop_start(keeper, value);
    if (!source) {
      bool strays = is_merge(value) && map_get(&keeper->strays, value);
      base = strays ? begin_merged_base(keeper, value) : value;
      break;
    }
    value = source;
  }
  EACH (step, path) map_set(&keeper->bases, *step, (size_t)base);
  RELEASE(path);
  return base;
}

static LLVMValueRef base_before(struct keeper *keeper, LLVMValueRef value, LLVMValueRef before) {
  LLVMValueRef base = base_of(keeper, value);
  ir_before(keeper->pass, before);
  return LLVMBuildPointerCast(keeper->pass->builder, base, LLVMTypeOf(value), "");
}

static void finish_merged_base(struct keeper *keeper, LLVMValueRef merge) {
  LLVMValueRef base = base_of(keeper, merge);
  if (LLVMIsASelectInst(merge)) {
    for (unsigned i = 1; i <= 2; i++)
      LLVMSetOperand(base, i, base_before(keeper, LLVMGetOperand(merge, i), base));
    return;
  }
  struct map by_block = {0}; /* a switch may come twice, and must bring the same value */
  for (unsigned i = 0; i < LLVMCountIncoming(merge); i++) {
    LLVMBasicBlockRef from = LLVMGetIncomingBlock(merge, i);
    LLVMValueRef incoming = (LLVMValueRef)map_get(&by_block, from);
    if (!is_reachable(keeper, from)) incoming = LLVMGetUndef(LLVMTypeOf(merge));
    if (!incoming)
      incoming =
          base_before(keeper, LLVMGetIncomingValue(merge, i), LLVMGetBasicBlockTerminator(from));
    map_set(&by_block, from, (size_t)incoming);
    LLVMAddIncoming(base, &incoming, &from, 1);
  }
  map_release(&by_block);
}

static bool may_be_in_heap(struct pass *pass, LLVMValueRef base) {
  return ir_is_pointer(base) && !LLVMIsAConstant(base) && !LLVMIsAAllocaInst(base) &&
         !(is_own(pass, base) && !ir_opaque_source(base));
}

/* ---- Holding */

/* Code generation makes a few loads and stores of it. */
static bool is_short_copy(LLVMValueRef instruction) {
  enum { LONGEST = 64 };
  int64_t size = 0;
  return LLVMIsAMemIntrinsic(instruction) && ir_constant(LLVMGetOperand(instruction, 2), &size) &&
         size <= LONGEST;
}

static bool is_free_to_cross(LLVMValueRef instruction) {
  return !ir_is_call(instruction) || is_short_copy(instruction) || ir_is_hold(instruction) ||
         ir_opaque_source(instruction);
}

static size_t accesses_through(LLVMValueRef user, LLVMValueRef address) {
  if (is_short_copy(user))
    return (size_t)(LLVMGetOperand(user, 0) == address) + (LLVMGetOperand(user, 1) == address);
  return accesses(user, address) && LLVMGetOperand(user, LLVMIsAStoreInst(user) ? 1 : 0) == address;
}

/* The last access through `address`, if all its uses are accesses that no call separates from it.
 */
static LLVMValueRef last_plain_access(LLVMValueRef address) {
  enum { REACH = 32 };
  size_t uses = 0;
  EACH_USE (use, address) uses++;
  LLVMValueRef next = LLVMGetNextInstruction(address);
  for (int i = 0; i < REACH && uses && next && is_free_to_cross(next); i++) {
    uses -= accesses_through(next, address);
    if (!uses) return next;
    next = LLVMGetNextInstruction(next);
  }
  return NULL;
}

/* Holding `address` too would cost the instruction that an addressing mode saves. */
static void hold_until_complete(struct keeper *keeper, LLVMValueRef address, LLVMValueRef base) {
  LLVMValueRef access = last_plain_access(address);
  ir_after(keeper->pass, access ? access : address);
  if (!access && ir_is_pointer(address)) ir_hold(keeper->pass, address);
  ir_hold(keeper->pass, base);
}

/* A phi carries the base into the exit, so that it is not live on the exit's other edges. */
static void hold_on_exit(struct keeper *keeper, struct loop *loop, LLVMBasicBlockRef exit,
                         LLVMValueRef base) {
  struct pass *pass = keeper->pass;
  LLVMValueRef first = LLVMGetFirstInstruction(exit), undefined = LLVMGetUndef(LLVMTypeOf(base));
  ir_before(pass, first);
  LLVMPositionBuilderBeforeInstrAndDbgRecords(pass->builder, first);
  LLVMValueRef phi = LLVMBuildPhi(pass->builder, LLVMTypeOf(base), "");
  EACH_USE (use, LLVMBasicBlockAsValue(exit)) {
    if (!LLVMIsAInstruction(LLVMGetUser(use))) continue;
    LLVMBasicBlockRef from = LLVMGetInstructionParent(LLVMGetUser(use));
    LLVMAddIncoming(phi, loop_contains(loop, from) ? &base : &undefined, &from, 1);
  }
  ir_after(pass, phi);
  ir_hold(pass, phi);
}

/* False if the loop has no exit. */
static bool hold_through_loop(struct keeper *keeper, struct loop *loop, LLVMValueRef base) {
  size_t first = map_get(&keeper->first_loop, base), count = 0;
  for (size_t i = first; i; i = keeper->loops.items[i - 1].next)
    if (keeper->loops.items[i - 1].loop == loop) return true;
  LLVMBasicBlockRef *exits = loop_exits(loop, &count);
  for (size_t i = 0; i < count; i++) hold_on_exit(keeper, loop, exits[i], base);
  free((void *)exits);
  if (!count) return false;
  PUSH(keeper->loops, (struct held_loop){loop, first});
  map_set(&keeper->first_loop, base, keeper->loops.count);
  return true;
}

/* Strength reduction computes a stepping address again for each use after the loop. */
static void hold_for_later_uses(struct keeper *keeper, struct loop *loop, LLVMValueRef address,
                                LLVMValueRef base) {
  values places = {0};
  EACH_USE (use, address) {
    LLVMValueRef user = LLVMGetUser(use);
    if (loop_contains(loop, LLVMGetInstructionParent(user)) || is_step(user)) continue;
    if (!LLVMIsAPHINode(user)) PUSH(places, user);
    for (unsigned i = 0; LLVMIsAPHINode(user) && i < LLVMCountIncoming(user); i++)
      if (LLVMGetOperandUse(user, i) == use && !loop_contains(loop, LLVMGetIncomingBlock(user, i)))
        PUSH(places, LLVMGetBasicBlockTerminator(LLVMGetIncomingBlock(user, i)));
  }
  EACH (place, places) {
    ir_before(keeper->pass, *place);
    ir_hold(keeper->pass, address);
    ir_hold(keeper->pass, base);
  }
  RELEASE(places);
}

/* ---- Which addresses need it */

static bool is_sum(LLVMValueRef index) {
  for (;; index = LLVMGetOperand(index, 0)) {
    LLVMOpcode opcode = LLVMGetInstructionOpcode(index);
    if (opcode == LLVMAdd || opcode == LLVMSub || opcode == LLVMXor) return true;
    bool scales =
        (opcode == LLVMShl || opcode == LLVMMul) && LLVMIsAConstant(LLVMGetOperand(index, 1));
    if (!scales && opcode != LLVMSExt && opcode != LLVMZExt) return false;
  }
}

/* Whether the index, and every term that it could be split into, is at least zero. */
static bool is_natural(LLVMValueRef index, int depth) {
  int64_t constant = 0;
  if (ir_constant(index, &constant)) return constant >= 0;
  switch (depth ? LLVMGetInstructionOpcode(index) : 0) {
  case LLVMZExt: return !LLVMGetNNeg(index) || !is_sum(LLVMGetOperand(index, 0));
  case LLVMLShr: return ir_constant(LLVMGetOperand(index, 1), &constant) && constant > 0;
  case LLVMAnd: return ir_constant(LLVMGetOperand(index, 1), &constant) && constant >= 0;
  case LLVMPHI:
    return LLVMCountIncoming(index) == 2 && is_natural(LLVMGetOperand(index, 0), depth - 1) &&
           is_natural(LLVMGetOperand(index, 1), depth - 1);
  case LLVMAdd:
  case LLVMMul:
  case LLVMShl:
    return LLVMGetNSW(index) && is_natural(LLVMGetOperand(index, 0), depth - 1) &&
           is_natural(LLVMGetOperand(index, 1), depth - 1);
  default: return false;
  }
}

/* Then, in any order, each partial sum lies between the base and the address. */
static bool only_moves_forward(LLVMValueRef gep) {
  for (int depth = 0; LLVMIsAGetElementPtrInst(gep); depth++, gep = LLVMGetOperand(gep, 0))
    for (int i = 1; i < LLVMGetNumOperands(gep); i++)
      if (depth == DEPTH || !is_natural(LLVMGetOperand(gep, i), DEPTH)) return false;
  return true;
}

/* Code generation adds constants last, so base + index + constant is safe as it stands. */
static bool may_be_reordered(LLVMValueRef gep) {
  bool has_term = LLVMIsAGetElementPtrInst(LLVMGetOperand(gep, 0));
  for (int i = 1; i < LLVMGetNumOperands(gep); i++) {
    LLVMValueRef index = LLVMGetOperand(gep, i);
    if (!LLVMIsAConstant(index) && (has_term || is_sum(index))) return !only_moves_forward(gep);
    has_term |= !LLVMIsNull(index);
  }
  return false;
}

static bool may_pass_outside(struct keeper *keeper, LLVMValueRef address) {
  return LLVMIsAGetElementPtrInst(address) &&
         (map_get(&keeper->strays, LLVMGetOperand(address, 0)) || may_be_reordered(address));
}

/* Whether the address only goes into others, which have the same base held for them. To complete it
 * would compute it on paths that never use it. */
static bool is_only_a_term(struct keeper *keeper, LLVMValueRef address) {
  if (!LLVMIsAGetElementPtrInst(address)) return false;
  EACH_USE (use, address) {
    LLVMValueRef user = LLVMGetUser(use);
    if (!LLVMIsAGetElementPtrInst(user) || !is_reachable(keeper, LLVMGetInstructionParent(user)) ||
        !(may_pass_outside(keeper, user) || stepping_loop(keeper, user)))
      return false;
  }
  return true;
}

static void protect(struct keeper *keeper, LLVMValueRef address) {
  struct loop *loop = stepping_loop(keeper, address);
  if (!loop && (!may_pass_outside(keeper, address) || is_only_a_term(keeper, address))) return;
  LLVMValueRef base = base_of(keeper, address);
  if (base == address || !may_be_in_heap(keeper->pass, base)) return;
  bool base_is_invariant =
      loop && !(LLVMIsAInstruction(base) && loop_contains(loop, LLVMGetInstructionParent(base)));
  if (base_is_invariant && loop_contains(loop, LLVMGetInstructionParent(address)) &&
      hold_through_loop(keeper, loop, base))
    hold_for_later_uses(keeper, loop, address, base);
  else
    hold_until_complete(keeper, address, base);
}

static void protect_cast(struct keeper *keeper, LLVMValueRef cast) {
  LLVMValueRef word = LLVMGetOperand(cast, 0);
  if (LLVMIsAPtrToIntInst(word) || is_own(keeper->pass, word)) return;
  LLVMValueRef origin = integer_origin(keeper, word, cast, DEPTH);
  LLVMValueRef base = origin ? base_of(keeper, origin) : NULL;
  if (base && may_be_in_heap(keeper->pass, base)) hold_until_complete(keeper, cast, base);
}

static void keep_bases_in(struct pass *pass, LLVMValueRef function) {
  struct keeper keeper = {.pass = pass, .flow = flow_new(function)};
  LLVMBasicBlockRef *blocks = allocate_zeroed(LLVMCountBasicBlocks(function), sizeof *blocks);
  size_t count = flow_order(function, blocks);
  values addresses = {0};
  for (size_t i = 0; i < count; i++) {
    map_set(&keeper.reachable, blocks[i], true);
    EACH_INSTRUCTION (value, blocks[i]) {
      if (LLVMIsAGetElementPtrInst(value) || LLVMIsAIntToPtrInst(value) ||
          (LLVMIsAPHINode(value) && ir_is_pointer(value)))
        PUSH(addresses, value);
      if (starts_to_stray(value)) spread_stray(&keeper, value);
    }
  }
  EACH (address, addresses)
    (LLVMIsAIntToPtrInst(*address) ? protect_cast : protect)(&keeper, *address);
  while (keeper.unfinished.count)
    finish_merged_base(&keeper, keeper.unfinished.items[--keeper.unfinished.count]);
  RELEASE(addresses);
  RELEASE(keeper.unfinished);
  RELEASE(keeper.loops);
  map_release(&keeper.reachable);
  map_release(&keeper.strays);
  map_release(&keeper.bases);
  map_release(&keeper.first_loop);
  flow_dispose(keeper.flow);
  free((void *)blocks);
}

void keep_bases(struct pass *pass) {
  /* Such a collector gets stack maps, which name the bases, and inline asm would break them. */
  if (pass->options.typed && pass->options.contract.safepoints == SAFEPOINTS_CALLS) return;
  EACH_FUNCTION (function, pass)
    if (!ir_has_attribute(function, "optnone")) keep_bases_in(pass, function);
}
