/* Can a write put into its slot a reference that the marker has not seen? values.c follows what the
 * value was computed from. This adds what its type, its slot and the contract say. */
#include "analysis/may_be_white.h"

#include <string.h>

#include "analysis/plan.h"
#include "analysis/promises.h"
#include "analysis/rules.h"
#include "analysis/steps.h"
#include "analysis/values.h"
#include "support/bridge.h"
#include "support/ir.h"
#include "support/options.h"
#include "support/pass.h"
#include "support/references.h"
#include "support/strays.h"

/* ---- What C's types say, through TBAA */

struct access_type {
  const char *name; /* of the scalar; "" if unknown */
  bool is_field;
};

static struct access_type access_type(struct pass *pass, const struct write *write) {
  LLVMValueRef tag = LLVMGetMetadata(write->instruction, pass->tbaa_kind);
  if (!tag || LLVMGetMDNodeNumOperands(tag) < 3 || write->kind == WRITE_COPY ||
      write->kind == WRITE_FILL || write->kind == WRITE_FOREIGN)
    return (struct access_type){"", false};
  LLVMValueRef scalar = LLVMIsAMDNode(LLVMGetOperand(tag, 1));
  const char *name = ir_node_string(scalar, 0);
  return (struct access_type){name ? name : "", LLVMGetOperand(tag, 0) != LLVMGetOperand(tag, 1)};
}

static bool is_plain_pointer(struct pass *pass, const char *name, LLVMTypeRef type) {
  bool is_pointer =
      !strcmp(name, "any pointer") || (name[0] == 'p' && name[1] >= '1' && name[1] <= '9');
  return is_pointer && type == pass->pointer;
}

/* A union's members, a byte and an atomic have no such type. In plain C a word-sized number may
 * still be a tagged reference, which the optimiser may store in halves under the same tag; and an
 * array of narrow ones may be a buffer. */
bool writes_data(struct pass *pass, const struct write *write) {
  struct access_type access = access_type(pass, write);
  if (!*access.name || !write_value(write)) return false;
  LLVMTypeRef type = LLVMTypeOf(write_value(write));
  if (!pass->options.typed)
    return access.is_field && is_narrow(pass, type) && number_tag(access.name) == NARROW_NUMBER;
  return number_tag(access.name) != NOT_A_NUMBER || is_plain_pointer(pass, access.name, type);
}

/* Both words of a fat pointer are volatile, and its metadata may be any number. */
bool may_be_fat(struct pass *pass, const struct write *write) {
  LLVMValueRef instruction = write->instruction;
  if (!pass->options.typed || pass->options.foreign) return false;
  if (write->kind == WRITE_COPY || write->kind == WRITE_FILL)
    return LLVMIsAMemIntrinsic(instruction) && !LLVMIsNull(LLVMGetOperand(instruction, 3));
  return !ir_is_call(instruction) && LLVMGetVolatile(instruction);
}

/* Typed code makes references in pieces only by copying bytes, or a union's members. A small memcpy
 * becomes a store with no tag. */
bool is_typed_number(struct pass *pass, const struct write *write) {
  const char *name = access_type(pass, write).name;
  if (!pass->options.typed || !*name || !strcmp(name, "omnipotent char") || !write_value(write))
    return false;
  LLVMTypeRef type = LLVMTypeOf(write_value(write));
  return write->size && write->size < pass->word_size && lane_bits(pass, type) > 8;
}

/* Whether `other` stores what may be a piece in the other half of the write's word. */
static bool stores_other_half(struct plan *plan, const struct write *write, LLVMValueRef other) {
  if (!LLVMIsAStoreInst(other)) return false;
  int64_t offset = 0, other_offset = 0;
  LLVMValueRef value = LLVMGetOperand(other, 0);
  return bridge_strip_offset(write_address(write), &offset) ==
             bridge_strip_offset(LLVMGetOperand(other, 1), &other_offset) &&
         (offset ^ other_offset) == (int64_t)write->size &&
         fixed_size(plan->pass, LLVMTypeOf(value)) == write->size &&
         (solve(&plan->values, value) & (VALUE_SPLIT | VALUE_COPIED));
}

/* Plain C may keep a reference in two int fields. The upper one is cut from a word by a shift, or
 * both are copied at once. */
static bool may_fill_pair(struct plan *plan, const struct write *write, unsigned colours) {
  enum { REACH = 16 };
  struct pass *pass = plan->pass;
  if (pass->options.typed) return false;
  if ((colours & VALUE_UPPER) || write->size >= pass->word_size) return true;
  if (2 * write->size != pass->word_size) return false;
  LLVMValueRef before = write->instruction, after = write->instruction;
  for (int i = 0; i < REACH; i++) {
    if (before) before = LLVMGetPreviousInstruction(before);
    if (after) after = LLVMGetNextInstruction(after);
    if (stores_other_half(plan, write, before) || stores_other_half(plan, write, after))
      return true;
  }
  return false;
}

/* Whether `value` is a mask on the upper half of a word, and may clear one of its top 16 bits. */
static bool masks_top_bits(LLVMValueRef value) {
  int64_t mask = 0;
  if (LLVMGetInstructionOpcode(value) == LLVMOr) /* as a bit-field is assigned */
    return LLVMGetInstructionOpcode(LLVMGetOperand(value, 0)) == LLVMAnd &&
           masks_top_bits(LLVMGetOperand(value, 0));
  LLVMOpcode opcode = LLVMGetInstructionOpcode(value);
  if (opcode != LLVMAnd && opcode != LLVMXor) return false;
  return ir_constant(LLVMGetOperand(value, 1), &mask) && mask >> 16 != (opcode == LLVMAnd ? -1 : 0);
}

/* A program may keep a flag in the unused top bytes of a pointer, while it does not allocate. A
 * marker that reads the word meanwhile sees no reference, so clearing the flag makes one. */
static bool may_clear_top_bytes(struct pass *pass, const struct write *write) {
  int64_t offset = 0, constant = 0;
  if (pass->options.typed || pass->word_size != 8 || !write->size || write->size > 4 ||
      access_type(pass, write).is_field)
    return false;
  bridge_strip_offset(write_address(write), &offset);
  if (write->size > 2)
    return (offset & 7) == 4 && write->kind == WRITE_STORE && masks_top_bits(write_value(write));
  return (offset & 7) >= 6 &&
         !(write->kind == WRITE_STORE && ir_constant(write_value(write), &constant) && constant);
}

/* ---- Rules about the value */

/* Strips the steps that stay in the object. */
static LLVMValueRef object_of(struct pass *pass, LLVMValueRef pointer) {
  LLVMValueRef step = pointer;
  for (int i = 0; i < MOST_STEPS_BACK && LLVMIsAGetElementPtrInst(step);
       i++, step = LLVMGetOperand(step, 0))
    if (steps_by_difference(pass, step)) return step;
  return base_object(pointer, true);
}

static bool points_into_destination(struct pass *pass, const struct write *write) {
  return (write->kind == WRITE_STORE || write->kind == WRITE_EXCHANGE) &&
         object_of(pass, write_value(write)) == object_of(pass, write_address(write));
}

/* A collector that may move an object must see every slot that points at it, to pin or update. */
static bool may_move_objects(const struct plan *plan) {
  const struct options *options = &plan->pass->options;
  return options->moving ||
         (options->foreign && plan->barrier.dirties_card && !plan->contract->held);
}

static enum rule value_rule(struct plan *plan, struct write *write) {
  const struct contract *contract = plan->contract;
  if (may_be_fat(plan->pass, write)) return RULE_KEPT;
  unsigned colours = written_colours(plan, write);
  if (!(colours & ~(VALUE_POINTER | VALUE_UPPER)))
    return may_clear_top_bytes(plan->pass, write) ? promised_rule(plan->pass, write)
                                                  : RULE_NO_REFERENCE;
  if (!(colours & VALUE_POINTER) &&
      (is_typed_number(plan->pass, write) ||
       (writes_data(plan->pass, write) && !may_fill_pair(plan, write, colours))))
    return RULE_DATA_FIELD;
  if (!(colours & VALUE_POINTER) && promised_rule(plan->pass, write) != RULE_KEPT)
    return promised_rule(plan->pass, write);
  if (!may_move_objects(plan) && points_into_destination(plan->pass, write))
    return RULE_SELF_REFERENCE;
  if (keeps_its_target(plan, write)) return RULE_SAME_TARGET;
  if ((colours & ~VALUE_POINTER) == VALUE_FRESH && !plan->barrier.dirties_card &&
      contract->new_objects == NEW_BLACK && (contract->root_scan & ROOTS_SCANNED_FIRST))
    return RULE_FRESH_VALUE;
  return RULE_KEPT;
}

bool may_be_white(struct plan *plan, struct write *write, enum rule *why_not) {
  *why_not = value_rule(plan, write);
  return *why_not == RULE_KEPT;
}
