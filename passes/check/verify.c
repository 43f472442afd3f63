/* Checks lowered IR, knowing nothing of the plan: for each half of the barrier, every write must
 * have either the barrier itself, on the same address and in the right order, or a recorded rule
 * that the IR does not plainly contradict. */
#include "check/verify.h"

#include <string.h>

#include "support/ir.h"
#include "support/options.h"
#include "support/pass.h"

enum { MOST_EVENTS = 1024, MOST_STEPS = 64, DELETION = 0, INSERTION = 1 };

struct subject {
  struct pass *pass;
  LLVMValueRef write, object, value;
};

/* The instructions that run just before or just after a write, nearest first. */
struct trace {
  LLVMValueRef events[MOST_EVENTS];
  size_t count;
};

static bool is_arithmetic_step(LLVMValueRef value) {
  LLVMOpcode opcode = LLVMGetInstructionOpcode(value);
  return opcode == LLVMLShr || opcode == LLVMAnd || opcode == LLVMExtractElement;
}

/* Strips offsets and casts; for a card's index or a lane, shifts, masks and extraction too. */
static LLVMValueRef origin(LLVMValueRef value, bool through_arithmetic) {
  for (int steps = 0; steps < MOST_STEPS; steps++) {
    if (!LLVMIsAGetElementPtrInst(value) && !LLVMIsACastInst(value) &&
        !LLVMIsAConstantExpr(value) && !(through_arithmetic && is_arithmetic_step(value)))
      break;
    value = LLVMGetOperand(value, 0);
  }
  return value;
}

static bool is_same_object(const struct subject *subject, LLVMValueRef value) {
  return origin(value, true) == origin(subject->object, true) ||
         (LLVMIsAConstant(value) && LLVMIsAConstant(subject->object));
}

/* A barrier's slow path is a block that its test either enters or skips. */
static LLVMBasicBlockRef slow_path(struct pass *pass, LLVMValueRef branch) {
  if (!LLVMIsABranchInst(branch) || !LLVMIsConditional(branch)) return NULL;
  LLVMValueRef test = LLVMIsAICmpInst(LLVMGetCondition(branch));
  LLVMBasicBlockRef slow = LLVMGetSuccessor(branch, 0);
  LLVMValueRef last = LLVMGetBasicBlockTerminator(slow);
  bool rejoins =
      LLVMGetNumSuccessors(last) == 1 && LLVMGetSuccessor(last, 0) == LLVMGetSuccessor(branch, 1);
  return test && rejoins && is_own(pass, LLVMGetOperand(test, 0)) ? slow : NULL;
}

static bool may_collect(struct pass *pass, LLVMValueRef instruction) {
  return ir_is_call(instruction) && !is_own(pass, instruction) &&
         !ir_starts_with(ir_callee_name(instruction), "llvm.") &&
         strcmp(ir_callee_name(instruction), "tri_rt_check") != 0 &&
         !ir_starts_with(ir_callee_name(instruction), "tri_rt_heal");
}

static LLVMValueRef step_forward(struct pass *pass, LLVMValueRef at) {
  if (!LLVMIsATerminatorInst(at)) return LLVMGetNextInstruction(at);
  bool goes_on = LLVMIsABranchInst(at) && (!LLVMIsConditional(at) || slow_path(pass, at));
  return goes_on ? LLVMGetFirstInstruction(LLVMGetSuccessor(at, 0)) : NULL;
}

/* Goes back only into a sole predecessor, or through a barrier's slow path to its test. */
static LLVMValueRef step_back(struct pass *pass, LLVMValueRef at) {
  if (LLVMGetPreviousInstruction(at)) return LLVMGetPreviousInstruction(at);
  LLVMValueRef branches[3] = {0};
  size_t count = 0;
  EACH_USE (use, LLVMBasicBlockAsValue(LLVMGetInstructionParent(at))) {
    if (count == 2) return NULL;
    branches[count++] = LLVMIsAInstruction(LLVMGetUser(use));
  }
  if (count == 1) return branches[0];
  for (size_t i = 0; i < 2 && branches[0] && branches[1]; i++)
    if (slow_path(pass, branches[i]) == LLVMGetInstructionParent(branches[1 - i]))
      return branches[1 - i];
  return NULL;
}

static void follow(const struct subject *subject, struct trace *trace,
                   LLVMValueRef (*step)(struct pass *pass, LLVMValueRef at)) {
  LLVMValueRef at = subject->write;
  for (trace->count = 0; trace->count < MOST_EVENTS; trace->events[trace->count++] = at) {
    at = step(subject->pass, at);
    if (!at || may_collect(subject->pass, at)) return;
  }
}

/* ---- Recognising the barriers' parts */

typedef bool matcher(const struct subject *subject, LLVMValueRef event);

/* The first argument, if `event` calls one of the two functions or its thunk. */
static LLVMValueRef argument_of(LLVMValueRef event, const char *name, const char *foreign_name) {
  const char *callee = ir_callee_name(event);
  const char *names[] = {name, foreign_name};
  for (int i = 0; i < 2; i++) {
    if (!*names[i] || !ir_starts_with(callee, names[i])) continue;
    const char *rest = callee + strlen(names[i]);
    if (!*rest || !strcmp(rest, ".thunk")) return LLVMGetOperand(event, 0);
  }
  return NULL;
}

static LLVMValueRef without_displacement(LLVMValueRef sum) {
  for (unsigned i = 0; i < 2 && LLVMGetInstructionOpcode(sum) == LLVMAdd; i++) {
    LLVMValueRef load = LLVMIsALoadInst(LLVMGetOperand(sum, i));
    if (load && !strcmp(ir_name(LLVMGetOperand(load, 0)), DISPLACEMENT))
      return LLVMGetOperand(sum, 1 - i);
  }
  return sum;
}

static bool is_card_mark(const struct subject *subject, LLVMValueRef event) {
  const char *function = subject->pass->options.contract.dirty_function;
  LLVMValueRef start =
      argument_of(event, "tri_rt_dirty_range", *function ? function : "tricolor.dirty_range");
  if (start) return is_same_object(subject, start);
  if (!LLVMIsAStoreInst(event) || !LLVMGetVolatile(event) || !is_own(subject->pass, event))
    return false;
  LLVMValueRef card = LLVMGetOperand(event, 1);
  if (subject->pass->options.foreign)
    return LLVMGetNumOperands(card) == 2 && is_same_object(subject, LLVMGetOperand(card, 1));
  LLVMValueRef sum = without_displacement(origin(card, false));
  int64_t table = 0;
  LLVMOpcode opcode = LLVMGetInstructionOpcode(sum); /* a later -O2 makes the sum an "or" */
  return (opcode == LLVMAdd || opcode == LLVMOr) && ir_constant(LLVMGetOperand(sum, 1), &table) &&
         table == TRI_CARD_TABLE &&
         is_same_object(subject, without_displacement(LLVMGetOperand(sum, 0)));
}

static bool is_range_shade(const struct subject *subject, LLVMValueRef event) {
  LLVMValueRef start = argument_of(event, "tri_rt_shade_range", "tricolor.shade_range");
  return start && is_same_object(subject, start);
}

static LLVMValueRef shaded_value(const struct subject *subject, LLVMValueRef event) {
  return argument_of(event, "tri_rt_shade", subject->pass->options.contract.shade_function);
}

static bool is_old_shade(const struct subject *subject, LLVMValueRef event) {
  LLVMValueRef old = shaded_value(subject, event);
  return (old && LLVMIsALoadInst(old) && is_same_object(subject, LLVMGetOperand(old, 0))) ||
         is_range_shade(subject, event);
}

static bool is_new_shade(const struct subject *subject, LLVMValueRef event) {
  LLVMValueRef value = shaded_value(subject, event);
  return value && subject->value &&
         (origin(value, true) == origin(subject->value, true) ||
          (LLVMIsAConstant(value) && LLVMIsAConstant(subject->value)));
}

static bool is_regray(const struct subject *subject, LLVMValueRef event) {
  LLVMValueRef start =
      argument_of(event, "tri_rt_regray", subject->pass->options.contract.dirty_function);
  return start && is_same_object(subject, start);
}

static bool orders_stores(const struct subject *subject, LLVMValueRef event) {
  if (LLVMIsAFenceInst(event))
    return !LLVMIsAtomicSingleThread(event) && LLVMGetOrdering(event) >= LLVMAtomicOrderingRelease;
  LLVMValueRef code =
      is_own(subject->pass, event) && ir_is_call(event) ? LLVMGetCalledValue(event) : NULL;
  return code && (LLVMIsAInlineAsm(code) ? !LLVMGetNumArgOperands(event)
                                         : strstr(ir_name(code), ".dmb") != NULL);
}

static bool orders_all(const struct subject *subject, LLVMValueRef event) {
  return orders_stores(subject, event) && LLVMIsAFenceInst(event) &&
         LLVMGetOrdering(event) == LLVMAtomicOrderingSequentiallyConsistent;
}

static bool is_hold(const struct subject *subject, LLVMValueRef event) {
  return ir_is_hold(event) && is_same_object(subject, LLVMGetOperand(event, 0));
}

/* Moves `*at` past the next match. */
static bool seek(const struct subject *subject, const struct trace *trace, size_t *at,
                 matcher *matches) {
  while (*at < trace->count)
    if (matches(subject, trace->events[(*at)++])) return true;
  return false;
}

static bool occurs(const struct subject *subject, const struct trace *trace, matcher *matches) {
  size_t at = 0;
  return seek(subject, trace, &at, matches);
}

/* ---- Verdicts: null, or what is wrong */

static const char *card_fault(const struct subject *subject, const struct trace *before,
                              const struct trace *after) {
  const struct options *options = &subject->pass->options;
  bool concurrent = options->cleaning == TRI_CLEANING_CONCURRENT;
  if (!concurrent && options->contract.held && options->contract.covered &&
      occurs(subject, before, is_card_mark))
    return NULL;
  size_t at = 0;
  if (!occurs(subject, after, is_card_mark)) return "no card mark in the right place";
  if ((concurrent &&
       !seek(subject, after, &at, options->conditional ? orders_all : orders_stores)) ||
      !seek(subject, after, &at, is_card_mark))
    return "no fence strong enough before its card mark";
  return options->contract.held && !seek(subject, after, &at, is_hold)
             ? "no hold of its address after its card mark"
             : NULL;
}

static const char *barrier_fault(const struct subject *subject, int half) {
  struct trace before, after;
  size_t at = 0;
  follow(subject, &before, step_back);
  follow(subject, &after, step_forward);
  unsigned barrier = subject->pass->options.barrier;
  if (half == DELETION)
    return occurs(subject, &before, is_old_shade) ? NULL : "no shade of the old value before it";
  if (barrier == TRI_BARRIER_STEELE)
    return seek(subject, &after, &at, orders_all) && seek(subject, &after, &at, is_regray)
               ? NULL
               : "no fence and regray after it";
  if (options_use_cards(&subject->pass->options)) return card_fault(subject, &before, &after);
  return occurs(subject, &before, is_new_shade) || occurs(subject, &after, is_range_shade)
             ? NULL
             : "no shade of the new value";
}

static bool is_one_of(const char *rule, const char *list) {
  const char *found = strstr(list, rule);
  return found && found > list && found[-1] == ' ' && found[strlen(rule)] == ' ';
}

static const char *rule_fault(const struct subject *subject, int half, const char *rule) {
  const struct options *options = &subject->pass->options;
  const char *allowed = " root-slot leaf-destination no-reference pre-null ";
  if (half == INSERTION && options_use_cards(options))
    allowed = options->cleaning == TRI_CLEANING_PAUSE
                  ? " root-slot leaf-destination no-reference same-target fresh-destination range "
                    "already-gray hoisted "
                  : " root-slot leaf-destination no-reference same-target fresh-destination range ";
  else if (half == INSERTION)
    allowed = options->contract.new_objects == NEW_WHITE
                  ? " root-slot leaf-destination no-reference same-target fresh-destination "
                  : " root-slot leaf-destination no-reference same-target fresh-value ";
  if (!is_one_of(rule, allowed)) return "a rule that this barrier does not allow";
  if (LLVMIsALoadInst(subject->object) &&
      is_one_of(rule,
                " root-slot leaf-destination fresh-destination pre-null already-gray hoisted "))
    return "a rule about its object, which is just loaded from memory";
  return NULL;
}

static const char *half_fault(const struct subject *subject, int half) {
  struct pass *pass = subject->pass;
  const char *rule =
      ir_node_string(LLVMGetMetadata(subject->write, pass->rules_kind), (unsigned)half);
  if (rule && *rule) return rule_fault(subject, half, rule);
  const char *fault = barrier_fault(subject, half);
  bool needs_anchor =
      pass->options.contract.held && (half == DELETION || options_use_cards(&pass->options));
  if (!fault && needs_anchor && !ir_opaque_source(subject->object))
    return "an address that code generation could compute again";
  return fault;
}

static bool is_bits_or_empty(LLVMTypeRef type) {
  LLVMTypeKind kind = LLVMGetTypeKind(type);
  if (kind == LLVMVectorTypeKind || kind == LLVMScalableVectorTypeKind)
    return is_bits_or_empty(LLVMGetElementType(type));
  if (kind == LLVMIntegerTypeKind) return LLVMGetIntTypeWidth(type) < 8;
  if (kind == LLVMArrayTypeKind)
    return !LLVMGetArrayLength2(type) || is_bits_or_empty(LLVMGetElementType(type));
  for (unsigned i = 0; kind == LLVMStructTypeKind && i < LLVMCountStructElementTypes(type); i++)
    if (!is_bits_or_empty(LLVMStructGetTypeAtIndex(type, i))) return false;
  return kind == LLVMStructTypeKind;
}

static bool describe(struct pass *pass, LLVMValueRef instruction, struct subject *subject) {
  const char *name = ir_callee_name(instruction);
  int address = 0, value = -1;
  if (LLVMIsAStoreInst(instruction) || ir_starts_with(name, "llvm.masked.store") ||
      ir_starts_with(name, "llvm.masked.scatter"))
    address = 1, value = 0;
  else if (LLVMIsAAtomicRMWInst(instruction) || LLVMIsAAtomicCmpXchgInst(instruction))
    value = LLVMGetNumOperands(instruction) - 1;
  else if (!LLVMIsAMemIntrinsic(instruction) || LLVMIsNull(LLVMGetOperand(instruction, 2)))
    return false;
  *subject = (struct subject){pass, instruction,
                              origin(LLVMGetOperand(instruction, (unsigned)address), false),
                              value < 0 ? NULL : LLVMGetOperand(instruction, (unsigned)value)};
  if (is_own(pass, instruction) || is_opted_out(pass, instruction)) return false;
  return !subject->value || !is_bits_or_empty(LLVMTypeOf(subject->value));
}

static void verify_write(struct pass *pass, LLVMValueRef instruction) {
  struct subject subject;
  if (!describe(pass, instruction, &subject)) return;
  unsigned barrier = pass->options.barrier;
  const char *fault = NULL;
  if (barrier == TRI_BARRIER_YUASA || barrier == TRI_BARRIER_HYBRID)
    fault = half_fault(&subject, DELETION);
  if (!fault && barrier != TRI_BARRIER_YUASA) fault = half_fault(&subject, INSERTION);
  if (fault) pass_error(pass, instruction, "verify: a write has %s", fault);
}

static void verify_function(struct pass *pass, LLVMValueRef function) {
  if (pass->options.barrier == TRI_BARRIER_NONE) return;
  EACH_BLOCK (block, function)
    EACH_INSTRUCTION (instruction, block) verify_write(pass, instruction);
}

void verify_barriers(struct pass *pass) {
  for (LLVMValueRef function = LLVMGetFirstFunction(pass->module); function;
       function = LLVMGetNextFunction(function))
    verify_function(pass, function);
}

/* Leaves out what an earlier run lowered: the optimiser may since have reshaped it. */
void verify_new_barriers(struct pass *pass) {
  EACH_FUNCTION (function, pass)
    if (!ir_has_string_attribute(function, ATTRIBUTE_LOWERED)) verify_function(pass, function);
}
