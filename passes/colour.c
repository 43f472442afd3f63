/* Decides, write by write, which halves of the barrier are needed. For `d->f = s`, the insertion
 * half is needed only if d may be black (or old) and s may be white (or young); the deletion half
 * only if the old value may be white. Each rule asks the contract for what it rests on. */
#include <string.h>

#include "plan.h"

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

static bool is_narrow_number(const char *name) {
  return !strcmp(name, "_Bool") || !strcmp(name, "short") || !strcmp(name, "int") ||
         !strcmp(name, "float");
}

static bool is_number(const char *name) {
  return is_narrow_number(name) || !strcmp(name, "long") || !strcmp(name, "long long") ||
         !strcmp(name, "double") || !strcmp(name, "long double");
}

static bool is_plain_pointer(struct pass *pass, const char *name, LLVMTypeRef type) {
  bool is_pointer =
      !strcmp(name, "any pointer") || (name[0] == 'p' && name[1] >= '1' && name[1] <= '9');
  return is_pointer && type == pass->pointer;
}

/* A union's members, a byte and an atomic have no such type. In plain C a word-sized number may
 * still be a tagged reference, which the optimiser may store in halves under the same tag; and an
 * array of narrow ones may be a buffer. */
static bool writes_data(struct pass *pass, const struct write *write) {
  struct access_type access = access_type(pass, write);
  if (!*access.name || !write_value(write)) return false;
  LLVMTypeRef type = LLVMTypeOf(write_value(write));
  if (!pass->options.typed)
    return access.is_field && is_narrow(pass, type) && is_narrow_number(access.name);
  return is_number(access.name) || is_plain_pointer(pass, access.name, type);
}

/* Both words of a fat pointer are volatile, and its metadata may be any number. */
static bool may_be_fat(struct pass *pass, const struct write *write) {
  LLVMValueRef instruction = write->instruction;
  if (!pass->options.typed || pass->options.foreign) return false;
  if (write->kind == WRITE_COPY || write->kind == WRITE_FILL)
    return LLVMIsAMemIntrinsic(instruction) && !LLVMIsNull(LLVMGetOperand(instruction, 3));
  return !ir_is_call(instruction) && LLVMGetVolatile(instruction);
}

/* Typed code makes references in pieces only by copying bytes, or a union's members. A small memcpy
 * becomes a store with no tag. */
static bool is_typed_number(struct pass *pass, const struct write *write) {
  const char *name = access_type(pass, write).name;
  if (!pass->options.typed || !*name || !strcmp(name, "omnipotent char") || !write_value(write))
    return false;
  LLVMTypeRef type = LLVMTypeOf(write_value(write));
  return write->size && write->size < pass->word_size && lane_bits(pass, type) > 8;
}

/* ---- Rules about the value */

static bool may_write_or_synchronise(struct plan *plan, LLVMValueRef instruction,
                                     const struct write *write) {
  (void)plan, (void)write;
  return bridge_may_write(instruction) || is_real_call(instruction);
}

static bool is_same_slot(LLVMValueRef a, LLVMValueRef b) {
  int64_t a_offset = 0, b_offset = 0;
  return bridge_strip_offset(a, &a_offset) == bridge_strip_offset(b, &b_offset) &&
         a_offset == b_offset;
}

/* A step down is not safe: from just past one object, the old value kept only the next alive. */
static LLVMValueRef stepped_up_from(LLVMValueRef value) {
  int64_t step = 0;
  LLVMValueRef old = bridge_strip_offset(value, &step);
  if (LLVMGetInstructionOpcode(value) == LLVMAdd && ir_constant(LLVMGetOperand(value, 1), &step))
    old = LLVMGetOperand(value, 0);
  return step > 0 ? LLVMIsALoadInst(old) : NULL;
}

static bool keeps_its_target(struct plan *plan, struct write *write) {
  int64_t step = 0;
  if (write->kind == WRITE_UPDATE)
    return LLVMGetAtomicRMWBinOp(write->instruction) == LLVMAtomicRMWBinOpAdd &&
           ir_constant(write_value(write), &step) && step > 0;
  if (write->kind != WRITE_STORE ||
      LLVMGetOrdering(write->instruction) != LLVMAtomicOrderingNotAtomic)
    return false;
  LLVMValueRef old = stepped_up_from(write_value(write));
  if (!old || LLVMGetVolatile(old) || LLVMGetOrdering(old) != LLVMAtomicOrderingNotAtomic ||
      !is_same_slot(LLVMGetOperand(old, 0), write_address(write)) ||
      !path_is_clear(plan, old, write, may_write_or_synchronise))
    return false;
  write->witness = old;
  return true;
}

static bool points_into_destination(const struct write *write) {
  return (write->kind == WRITE_STORE || write->kind == WRITE_EXCHANGE) &&
         base_object(write_value(write), true) == base_object(write_address(write), true);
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
  if (!(colours & ~VALUE_POINTER)) return RULE_NO_REFERENCE;
  if (!(colours & VALUE_POINTER) &&
      (is_typed_number(plan->pass, write) || writes_data(plan->pass, write)))
    return RULE_DATA_FIELD;
  if (!may_move_objects(plan) && points_into_destination(write)) return RULE_SELF_REFERENCE;
  if (keeps_its_target(plan, write)) return RULE_SAME_TARGET;
  if ((colours & ~VALUE_POINTER) == VALUE_FRESH && !plan->barrier.dirties_card &&
      contract->new_objects == NEW_BLACK && (contract->root_scan & ROOTS_SCANNED_FIRST))
    return RULE_FRESH_VALUE;
  return RULE_KEPT;
}

/* ---- Rules about an object that no other code can yet reach */

static bool is_address_operand(LLVMValueRef instruction, unsigned index) {
  if (LLVMIsAStoreInst(instruction)) return index == 1;
  return LLVMIsALoadInst(instruction) || LLVMIsAGetElementPtrInst(instruction) ||
         LLVMIsAICmpInst(instruction) || LLVMIsAMemIntrinsic(instruction);
}

static bool publishes(LLVMValueRef instruction, LLVMValueRef object) {
  for (unsigned i = 0; i < (unsigned)LLVMGetNumOperands(instruction); i++)
    if (base_object(LLVMGetOperand(instruction, i), false) == object &&
        !is_address_operand(instruction, i))
      return true;
  return false;
}

static bool may_age_object(struct plan *plan, LLVMValueRef instruction, const struct write *write) {
  (void)plan;
  return is_real_call(instruction) || publishes(instruction, base_object(write->anchor, false));
}

static bool is_unpublished(struct plan *plan, struct write *write) {
  const struct contract *contract = plan->contract;
  LLVMValueRef object = base_object(write->anchor, false);
  struct allocation allocation;
  if (contract->new_objects != NEW_WHITE || contract->safepoints != SAFEPOINTS_CALLS ||
      write->kind == WRITE_FOREIGN || !is_allocation(plan, object, &allocation) ||
      (contract->small && !allocation.small) || !path_is_clear(plan, object, write, may_age_object))
    return false;
  write->witness = object;
  return true;
}

static bool may_fill_slot(struct plan *plan, LLVMValueRef instruction, const struct write *write) {
  if (returns_twice(instruction) || publishes(instruction, write->anchor)) return true;
  bool is_store = LLVMIsAStoreInst(instruction);
  if (!is_store && !LLVMIsAMemIntrinsic(instruction)) return false;
  LLVMValueRef address = LLVMGetOperand(instruction, is_store ? 1 : 0);
  LLVMValueRef value = LLVMGetOperand(instruction, is_store ? 0 : 1);
  if (base_object(address, false) != write->anchor || LLVMIsNull(value)) return false;
  int64_t offset = 0, size = 0;
  if (bridge_strip_offset(address, &offset) != write->anchor) return true;
  if (is_store ? !(size = (int64_t)fixed_size(plan->pass, LLVMTypeOf(value)))
               : !ir_constant(LLVMGetOperand(instruction, 2), &size))
    return true;
  /* By whole words: a reference stored in pieces is there before its last piece is. */
  int64_t word = plan->pass->word_size;
  int64_t start = write->offset & -word,
          end = (write->offset + (int64_t)write->size + word - 1) & -word;
  return offset < end && start < offset + size;
}

static bool is_still_null(struct plan *plan, const struct write *write) {
  struct allocation allocation;
  return write->size && write->kind != WRITE_FOREIGN &&
         is_allocation(plan, write->anchor, &allocation) && allocation.blank &&
         path_is_clear(plan, write->anchor, write, may_fill_slot);
}

/* ---- The two halves */

static enum rule unscanned_rule(unsigned places) {
  return places & PLACE_LEAF ? RULE_LEAF_DESTINATION : RULE_ROOT_SLOT;
}

static enum rule insertion_rule(struct plan *plan, struct write *write, unsigned places,
                                LLVMValueRef base) {
  bool may_be_black = places & ~gray_places(plan);
  if (!may_be_black && !(places & PLACE_FRESH)) return unscanned_rule(places);
  enum rule rule = value_rule(plan, write);
  bool may_be_white = rule == RULE_KEPT;
  if (!may_be_white) return rule;
  if (may_be_black) return is_unpublished(plan, write) ? RULE_UNPUBLISHED : RULE_KEPT;
  write->witness = base;
  share_fresh_path(plan, base);
  return RULE_FRESH_DESTINATION;
}

/* A field's type says nothing of the old value: its struct may be a member of a union. */
static enum rule deletion_rule(struct plan *plan, const struct write *write, unsigned places,
                               bool roots_are_safe) {
  if (!(places & ~(PLACE_NULL | PLACE_LEAF | (roots_are_safe ? PLACE_ROOT : 0))))
    return unscanned_rule(places);
  return is_still_null(plan, write) ? RULE_PRE_NULL : RULE_KEPT;
}

/* Only a reference in a layout is counted, and arithmetic in place leaves it in its object. */
static bool may_change_counts(struct plan *plan, const struct write *write, unsigned places) {
  return write->kind != WRITE_UPDATE && write->kind != WRITE_FOREIGN &&
         (places & (PLACE_ANY | PLACE_FRESH)) && !is_typed_number(plan->pass, write) &&
         !(plan->pass->options.elide && writes_data(plan->pass, write));
}

/* A callee that fills its `sret` counts for itself. Assembly and libatomic do not. */
static bool may_escape_counting(struct pass *pass, const struct write *write, unsigned places) {
  LLVMValueRef call = write->instruction;
  if (write->kind != WRITE_FOREIGN || write->size < pass->word_size ||
      !(places & (PLACE_ANY | PLACE_FRESH)))
    return false;
  if (!LLVMIsAInlineAsm(LLVMGetCalledValue(call)))
    return ir_starts_with(ir_callee_name(call), "__atomic_");
  LLVMTypeKind kind = LLVMGetTypeKind(
      LLVMGetTypeAttributeValue(ir_call_attribute(call, write->address_index + 1, "elementtype")));
  return kind != LLVMIntegerTypeKind && kind != LLVMDoubleTypeKind;
}

static void colour_counts(struct plan *plan, struct write *write, unsigned places) {
  if (may_escape_counting(plan->pass, write, places))
    pass_error(plan->pass, write->instruction,
               "barrier=rc cannot count a write by inline assembly or libatomic: write to a local "
               "and copy it, or use a lock");
  write->counts = may_change_counts(plan, write, places);
  if (!write->counts || !plan->pass->options.elide) return;
  bool is_null = is_still_null(plan, write);
  if (is_null) write->deletion = RULE_PRE_NULL;
  /* A number in a byte leaves a count too high at worst, which only delays reclaiming. */
  if (!written_colours(plan, write) && (is_null || write->size == 1)) write->counts = false;
}

static void colour_write(struct plan *plan, struct write *write) {
  const struct barrier *barrier = &plan->barrier;
  bool inserts = barrier->shades_new || barrier->regrays || barrier->dirties_card;
  enum rule start = is_opted_out(plan->pass, write->instruction) ? RULE_OPTED_OUT : RULE_KEPT;
  write->deletion = barrier->shades_old ? start : RULE_ABSENT;
  write->insertion = inserts ? start : RULE_ABSENT;
  if (start == RULE_OPTED_OUT) return;

  LLVMValueRef base = NULL;
  bool elides = plan->pass->options.elide || write->kind == WRITE_UNKNOWN;
  unsigned places = elides ? written_places(plan, write, &base) : PLACE_ANY;
  /* A scatter from null has whole addresses for indices. */
  if (write->kind == WRITE_UNKNOWN && (places & PLACE_NULL)) places = PLACE_ANY;
  if (elides && inserts) write->insertion = insertion_rule(plan, write, places, base);
  if (elides && barrier->shades_old)
    write->deletion =
        deletion_rule(plan, write, places, plan->contract->root_scan & ROOTS_SCANNED_FIRST);
  if (!elides && inserts && !may_be_fat(plan->pass, write) &&
      (write->kind == WRITE_FILL || is_typed_number(plan->pass, write)))
    write->insertion = RULE_DATA_FIELD;
  if (barrier->counts) colour_counts(plan, write, places);
}

void colour_writes(struct plan *plan) {
  EACH (write, plan->writes) {
    colour_write(plan, write);
    if (write->kind == WRITE_UNKNOWN && (has_barrier(write) || write->counts))
      pass_error(plan->pass, write->instruction,
                 "cannot tell which bytes %s writes, so cannot give it a barrier; opt it out and "
                 "report the write by hand",
                 *ir_callee_name(write->instruction)    ? ir_callee_name(write->instruction)
                 : LLVMIsAStoreInst(write->instruction) ? "this scalable aggregate"
                                                        : "this call");
    if (has_barrier(write) && LLVMIsACallInst(write->instruction) &&
        LLVMGetTailCallKind(write->instruction) == LLVMTailCallKindMustTail)
      pass_error(plan->pass, write->instruction, "no barrier can follow a musttail call of %s",
                 ir_callee_name(write->instruction));
  }
}
