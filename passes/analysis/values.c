/* Can a value put a reference into memory at all?
 *
 * Any word of unknown origin can, and so can all integer arithmetic on it: tags come and go. A
 * narrow value can be a piece of a reference that is being copied in parts. A piece is harmless
 * when it is widened and stored as a word, and is a reference again once it is shifted up.
 *
 * A parser builds a word from digits that may be no pieces at all. It has to shift far, or again
 * and again, whereas a tagged number is shifted by a few bits, once. */
#include "analysis/values.h"

#include <string.h>

#include "analysis/plan.h"
#include "support/allocators.h"
#include "support/collections.h"
#include "support/ir.h"
#include "support/options.h"
#include "support/pass.h"
#include "support/references.h"
#include "support/solver.h"
#include "support/strays.h"

enum { VALUE_WHOLE = VALUE_ANY | VALUE_FRESH, VALUE_PIECE = VALUE_SPLIT | VALUE_COPIED };

static unsigned replace(unsigned bits, unsigned from, unsigned to) {
  return bits & from ? (bits & ~from) | to : bits;
}

static unsigned not_fresh(unsigned bits) { return replace(bits, VALUE_FRESH, VALUE_ANY); }
static unsigned cut(unsigned bits) {
  return replace(bits, VALUE_WHOLE, VALUE_SPLIT) & ~VALUE_SCALED;
}
static unsigned cut_upper(unsigned bits) {
  return cut(bits & VALUE_WHOLE ? bits | VALUE_UPPER : bits);
}
static unsigned joined(unsigned bits) {
  return replace(bits, VALUE_FRESH | VALUE_PIECE, VALUE_ANY);
}
static unsigned scaled(unsigned bits) {
  return replace(bits, VALUE_FRESH | VALUE_SCALED, VALUE_ANY);
}
/* Counting and flag-setting on bytes from memory. The optimiser may move the same operation from a
 * whole word to its piece, so VALUE_SPLIT survives it. */
static unsigned altered(unsigned bits) { return not_fresh(bits) & ~VALUE_COPIED; }
static unsigned exposed(unsigned bits) { return bits & VALUE_WHOLE ? bits | VALUE_POINTER : bits; }

static unsigned unexposed(unsigned bits) { return not_fresh(bits) & ~VALUE_POINTER; }

static void seed_unknown(struct solver *solver, LLVMTypeRef type) {
  struct pass *pass = solver->plan->pass;
  if (lane_bits(pass, type) < 8) return;
  solver_seed(solver, is_narrow(pass, type) ? VALUE_COPIED : VALUE_ANY);
}

static void add_operands(struct solver *solver, LLVMValueRef value, unsigned count,
                         transfer *through) {
  for (unsigned i = 0; i < count; i++) solver_input(solver, LLVMGetOperand(value, i), through);
}

/* A JIT may embed a heap address; only a cast of a large integer can be one. */
static void describe_constant(struct solver *solver, LLVMValueRef value) {
  enum { FIRST_PAGES = 1 << 16 };
  if (LLVMIsAGlobalValue(value) || LLVMIsABlockAddress(value)) return;
  int64_t address = 0;
  if (LLVMIsAConstantExpr(value) && LLVMGetConstOpcode(value) == LLVMIntToPtr &&
      ir_constant(LLVMGetOperand(value, 0), &address) &&
      (address >= FIRST_PAGES || address < -FIRST_PAGES))
    solver_seed(solver, VALUE_ANY);
  add_operands(solver, value, (unsigned)LLVMGetNumOperands(value), NULL);
}

static bool constant_operand(LLVMValueRef value, int64_t *constant) {
  LLVMValueRef operand = LLVMGetOperand(value, 1);
  return ir_constant(operand, constant);
}

static bool selects_whole_bytes(int64_t mask) {
  for (int shift = 0; shift < 64; shift += 8) {
    uint8_t byte = (uint8_t)((uint64_t)mask >> shift);
    if (byte && byte != UINT8_MAX) return false;
  }
  return true;
}

/* Whether an operation with this constant could be part of moving bytes about. */
static bool may_move_bytes(LLVMOpcode opcode, int64_t constant) {
  switch (opcode) {
  case LLVMAdd:
  case LLVMSub:
  case LLVMOr: return !constant;
  case LLVMAnd: return selects_whole_bytes(constant);
  case LLVMXor: return true;
  case LLVMShl:
  case LLVMLShr:
  case LLVMAShr: return constant % 8 == 0;
  default: return constant % 256 == 0 || constant == 1;
  }
}

static bool is_pointer_difference(LLVMValueRef value) {
  return LLVMGetInstructionOpcode(value) == LLVMSub &&
         LLVMIsAPtrToIntInst(LLVMGetOperand(value, 0)) &&
         LLVMIsAPtrToIntInst(LLVMGetOperand(value, 1));
}

static transfer *wide_arithmetic(struct pass *pass, LLVMValueRef value, LLVMOpcode opcode) {
  int64_t constant = 0, half = 4 * (int64_t)pass->word_size;
  bool known = constant_operand(value, &constant);
  bool is_small = known && constant >= 0 && constant >> half == 0;
  switch (opcode) {
  case LLVMSub: return is_pointer_difference(value) ? unexposed : not_fresh;
  case LLVMAnd:
  case LLVMURem: return is_small ? cut : not_fresh;
  case LLVMLShr:
  case LLVMAShr:
    if (!known || lane_bits(pass, LLVMTypeOf(value)) - constant > half) return not_fresh;
    return constant == half ? cut_upper : cut;
  case LLVMShl: return known && constant < 8 ? scaled : joined;
  case LLVMMul: return is_small && constant < 256 ? scaled : joined;
  default: return not_fresh;
  }
}

static void describe_arithmetic(struct solver *solver, LLVMValueRef value, LLVMOpcode opcode) {
  struct pass *pass = solver->plan->pass;
  int64_t constant = 0;
  transfer *through = not_fresh;
  /* A count of elements. A count of bytes from null would be the reference itself. */
  if ((opcode == LLVMAShr || opcode == LLVMLShr || opcode == LLVMSDiv) && LLVMGetExact(value) &&
      constant_operand(value, &constant) && constant > (opcode == LLVMSDiv) &&
      is_pointer_difference(LLVMGetOperand(value, 0))) {
    solver_seed(solver, VALUE_SPLIT);
    return;
  }
  if (!is_narrow(pass, LLVMTypeOf(value)))
    through = wide_arithmetic(pass, value, opcode);
  else if (constant_operand(value, &constant) && !may_move_bytes(opcode, constant))
    through = altered;
  if (through == scaled || through == joined)
    solver_seed(solver, through == scaled ? VALUE_SCALED : VALUE_ANY);
  bool is_shift = opcode == LLVMShl || opcode == LLVMLShr || opcode == LLVMAShr;
  add_operands(solver, value, is_shift ? 1 : 2, through);
}

static void describe_cast(struct solver *solver, LLVMValueRef value, LLVMOpcode opcode) {
  struct pass *pass = solver->plan->pass;
  LLVMValueRef source = LLVMGetOperand(value, 0);
  LLVMTypeRef from = LLVMTypeOf(source), to = LLVMTypeOf(value);
  transfer *through = NULL;
  if (is_traced_pointer(pass, from))
    through = exposed;
  else if (opcode == LLVMBitCast && lane_bits(pass, from) != lane_bits(pass, to))
    through = is_narrow(pass, to) ? not_fresh : joined;
  else if (is_narrow(pass, from) || is_narrow(pass, to))
    through = cut;
  solver_input(solver, source, through);
}

/* C++ declares a variable constant even if the file that defines it sets it at run time. */
static bool is_constant_memory(LLVMValueRef address) {
  LLVMValueRef global = LLVMIsAGlobalVariable(base_object(address, true));
  return global && LLVMIsGlobalConstant(global) && !LLVMIsDeclaration(global) &&
         !LLVMIsExternallyInitialized(global);
}

static bool is_floating(LLVMTypeRef type) {
  if (LLVMGetTypeKind(type) == LLVMVectorTypeKind ||
      LLVMGetTypeKind(type) == LLVMScalableVectorTypeKind)
    type = LLVMGetElementType(type);
  LLVMTypeKind kind = LLVMGetTypeKind(type);
  return kind == LLVMFloatTypeKind || kind == LLVMDoubleTypeKind || kind == LLVMHalfTypeKind ||
         kind == LLVMX86_FP80TypeKind || kind == LLVMFP128TypeKind;
}

static bool is_one_of(const char *name, const char *const *names) {
  for (; *names; names++)
    if (ir_starts_with(name, *names) && strchr(".", name[strlen(*names)])) return true;
  return false;
}

static bool describe_library_call(struct solver *solver, LLVMValueRef call) {
  // clang-format off
  static const char *const numbers[] = {
      "llvm.ctpop", "llvm.ctlz", "llvm.cttz", "llvm.sqrt", "llvm.fma", "llvm.fmuladd",
      "llvm.floor", "llvm.ceil", "llvm.trunc", "llvm.round", "llvm.rint", "llvm.pow",
      "llvm.sin", "llvm.cos", "llvm.exp", "llvm.log", "llvm.minnum", "llvm.maxnum", "llvm.scmp",
      "llvm.ucmp", "llvm.threadlocal.address", "strlen", "strnlen", "strcmp", "memcmp", NULL};
  static const char *const mathematics[] = {
      "sqrt", "pow", "exp", "log", "sin", "cos", "tan", "atan2", "fmod", "floor", "ceil", NULL};
  static const char *const choices[] = {"llvm.smin", "llvm.smax", "llvm.umin", "llvm.umax", NULL};
  /* LLVM makes these, and fneg, out of integer masks on the top bit. */
  static const char *const signs[] = {"llvm.fabs", "llvm.copysign", NULL};
  // clang-format on
  const char *name = ir_callee_name(call);
  if (!*name || !LLVMIsDeclaration(ir_callee(call))) return false;
  if (is_one_of(name, numbers)) return true;
  if (is_floating(LLVMTypeOf(call)) && is_one_of(name, mathematics)) return true;
  if (is_one_of(name, signs))
    add_operands(solver, call, 1, not_fresh);
  else if (is_one_of(name, choices))
    add_operands(solver, call, 2, NULL);
  else
    return false;
  return true;
}

static void describe_call(struct solver *solver, LLVMValueRef call) {
  struct allocation allocation;
  if (is_allocation(solver->plan->pass, call, &allocation)) {
    solver_seed(solver, VALUE_FRESH);
  } else if (!describe_library_call(solver, call) && !solver_follow(solver, call)) {
    seed_unknown(solver, LLVMTypeOf(call));
    if (ir_starts_with(ir_callee_name(call), "llvm.") &&
        is_narrow(solver->plan->pass, LLVMTypeOf(call)))
      solver_seed(solver, VALUE_SPLIT);
  }
}

static unsigned only_whole(unsigned bits) { return bits & VALUE_WHOLE ? VALUE_ANY : 0; }

/* The address may be all in an index. */
static void describe_step(struct solver *solver, LLVMValueRef step) {
  struct pass *pass = solver->plan->pass;
  if (!LLVMIsInBounds(step)) {
    add_operands(solver, step, (unsigned)LLVMGetNumOperands(step), not_fresh);
    return;
  }
  add_operands(solver, step, 1, NULL);
  if (steps_by_difference(pass, step)) solver_seed(solver, VALUE_ANY);
  if (unbounded_index(pass, step)) solver_input(solver, unbounded_index(pass, step), only_whole);
}

static bool describe_instruction(struct solver *solver, LLVMValueRef value) {
  LLVMOpcode opcode = LLVMGetInstructionOpcode(value);
  // clang-format off
  switch (opcode) {
  case LLVMAlloca: /* A fiber's stack may be an object that only this address keeps alive. */
    return solver->plan->pass->options.typed || solver->plan->pass->options.foreign;
  case LLVMICmp: case LLVMFCmp: case LLVMFRem: case LLVMUIToFP: case LLVMSIToFP:
  case LLVMFPTrunc: case LLVMFPExt:
    return true;
  case LLVMFPToUI: case LLVMFPToSI: /* A double holds any address exactly. */
    return is_narrow(solver->plan->pass, LLVMTypeOf(value));
  case LLVMFNeg:
    add_operands(solver, value, 1, not_fresh);
    return true;
  case LLVMFAdd: case LLVMFSub: case LLVMFMul: case LLVMFDiv:
    if (ir_may_pass_operand(value)) add_operands(solver, value, 2, not_fresh);
    return true;
  case LLVMAdd: case LLVMSub: case LLVMMul: case LLVMUDiv: case LLVMSDiv: case LLVMURem:
  case LLVMSRem: case LLVMShl: case LLVMLShr: case LLVMAShr: case LLVMAnd: case LLVMOr: case LLVMXor:
    describe_arithmetic(solver, value, opcode);
    return true;
  case LLVMTrunc: case LLVMZExt: case LLVMSExt: case LLVMPtrToInt: case LLVMIntToPtr:
  case LLVMBitCast: case LLVMAddrSpaceCast:
    describe_cast(solver, value, opcode);
    return true;
  // clang-format on
  case LLVMGetElementPtr: describe_step(solver, value); return true;
  case LLVMExtractElement:
  case LLVMExtractValue: add_operands(solver, value, 1, NULL); return true;
  case LLVMInsertElement:
  case LLVMShuffleVector: add_operands(solver, value, 2, NULL); return true;
  case LLVMInsertValue: add_operands(solver, value, 2, joined); return true;
  case LLVMLoad: return is_constant_memory(LLVMGetOperand(value, 0));
  case LLVMCall:
  case LLVMInvoke: describe_call(solver, value); return true;
  default: return solver_follow(solver, value);
  }
}

void describe_value(struct solver *solver, LLVMValueRef value) {
  LLVMValueRef function = owner_of(value);
  if (!function) {
    if (LLVMIsAConstant(value)) describe_constant(solver, value);
    return;
  }
  if (map_get(&solver->plan->setjmps, function)) solver_filter(solver, not_fresh);
  if (!(LLVMIsAInstruction(value) ? describe_instruction(solver, value)
                                  : solver_follow(solver, value)))
    seed_unknown(solver, LLVMTypeOf(value));
}

unsigned written_colours(struct plan *plan, const struct write *write) {
  LLVMValueRef value = write_value(write);
  if (write->kind == WRITE_FILL) return 0;
  if (write->kind == WRITE_COPY) return is_constant_memory(value) ? 0 : VALUE_ANY;
  if (!value) return VALUE_ANY;
  unsigned colours = solve(&plan->values, value) & ~VALUE_SCALED;
  bool narrow = is_narrow(plan->pass, LLVMTypeOf(value));
  if (write->kind == WRITE_UPDATE) return narrow ? colours : not_fresh(colours) | VALUE_ANY;
  if (narrow) return not_fresh(colours);
  return colours & VALUE_WHOLE ? colours & ~(VALUE_PIECE | VALUE_UPPER) : 0;
}
