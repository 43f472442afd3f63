#include "lower/cards.h"

#include "lower/emit.h"
#include "lower/fences.h"
#include "support/build.h"
#include "support/ir.h"
#include "support/options.h"
#include "support/pass.h"

static LLVMValueRef card_of(struct pass *pass, LLVMValueRef address) {
  const struct contract *contract = &pass->options.contract;
  LLVMBuilderRef builder = pass->builder;
  unsigned shift = options_card_shift(&pass->options);
  LLVMValueRef bits = ir_to_word(pass, address);
  if (pass->options.foreign) {
    LLVMValueRef index =
        LLVMBuildAnd(builder, LLVMBuildLShr(builder, bits, ir_word(pass, shift), ""),
                     ir_word(pass, contract->card_count - 1), "");
    return ir_offset(pass, emit_external_bytes(pass, contract->card_table), index);
  }
  bits = LLVMBuildIntCast2(builder, bits, pass->i32, false, "");
  LLVMValueRef index = LLVMBuildLShr(builder, bits, LLVMConstInt(pass->i32, shift, false), "");
  /* Not a GEP: x86's constant hoisting would keep its base in a register. */
  return ir_to_pointer(pass, LLVMBuildAdd(builder, ir_displace(pass, ir_to_word(pass, index)),
                                          ir_word(pass, TRI_CARD_TABLE), ""));
}

static void call_on_span(struct pass *pass, const char *name, struct span span) {
  LLVMValueRef arguments[] = {ir_to_pointer(pass, span.start), span.size};
  ir_own(pass, ir_call(pass, name, pass->void_type, arguments, 2));
}

void emit_card_mark(struct pass *pass, LLVMValueRef address, LLVMValueRef next) {
  const struct contract *contract = &pass->options.contract;
  emit_at(pass, next);
  if (*contract->dirty_function) {
    call_on_span(pass, contract->dirty_function, (struct span){address, ir_word(pass, 1), 1});
    return;
  }
  LLVMValueRef card = card_of(pass, address);
  LLVMValueRef dirty = LLVMConstInt(pass->i8, contract->card_dirty, false);
  if (pass->options.conditional) {
    LLVMValueRef state = ir_own(pass, LLVMBuildLoad2(pass->builder, pass->i8, card, ""));
    LLVMSetVolatile(state, true);
    ir_if(pass, LLVMBuildICmp(pass->builder, LLVMIntNE, state, dirty, ""), next, true);
  }
  LLVMSetVolatile(ir_own(pass, LLVMBuildStore(pass->builder, dirty, card)), true);
  emit_at(pass, next);
}

static void mark_any_span(struct pass *pass, struct span span) {
  static const char helper[] = "tricolor.dirty_range";
  if (pass->options.foreign)
    emit_range_helper(pass, helper, pass->options.card_size, emit_card_mark);
  call_on_span(pass, pass->options.foreign ? helper : "tri_rt_dirty_range", span);
}

static void mark_span(struct pass *pass, struct span span, LLVMValueRef next) {
  const struct contract *contract = &pass->options.contract;
  int64_t size = INT64_MAX;
  (void)ir_constant(span.size, &size);
  if (*contract->dirty_function) {
    call_on_span(pass, contract->dirty_function, span);
  } else if (contract->covered && size <= contract->window) {
    emit_card_mark(pass, span.start, next);
  } else if (size <= pass->options.card_size) {
    emit_card_mark(pass, span.start, next);
    if (size > span.alignment)
      emit_card_mark(pass, ir_offset(pass, span.start, ir_word(pass, (uint64_t)size - 1)), next);
  } else {
    mark_any_span(pass, span);
  }
}

void emit_late_marks(struct pass *pass, const struct span *spans, size_t count, LLVMValueRef next) {
  emit_at(pass, next);
  if (pass->options.cleaning == TRI_CLEANING_CONCURRENT)
    emit_fence(pass, pass->options.conditional ? FENCE_STORE_LOAD : FENCE_STORE_STORE);
  else if (pass->options.contract.safepoints == SAFEPOINTS_ANYWHERE)
    emit_fence(pass, FENCE_COMPILER);
  for (size_t i = 0; i < count; i++) mark_span(pass, spans[i], next);
}

/* ---- Ranges. Every pause scans an open range, and opening it dirties its cards, so each write in
 * it is scanned by the pause after. A short range needs no seal: its start, on the stack, is held.
 */

enum { RANGE_START, RANGE_SIZE, RANGE_SEAL, RANGE_WORDS };

static void set_range_word(struct pass *pass, LLVMValueRef range, unsigned index,
                           LLVMValueRef value) {
  LLVMValueRef slot = ir_offset(pass, range, ir_word(pass, index * pass->word_size));
  LLVMSetVolatile(ir_own(pass, LLVMBuildStore(pass->builder, value, slot)), true);
}

LLVMValueRef emit_open_range(struct pass *pass, struct span span, LLVMValueRef next) {
  emit_at(pass, next);
  LLVMValueRef range = ir_stack_slot(pass, LLVMArrayType2(pass->word, RANGE_WORDS));
  set_range_word(pass, range, RANGE_START, span.start);
  if (pass->options.cleaning == TRI_CLEANING_PAUSE && options_use_cards(&pass->options))
    emit_card_mark(pass, span.start, next);
  LLVMValueRef is_long =
      LLVMBuildICmp(pass->builder, LLVMIntUGT, span.size, ir_word(pass, TRI_WINDOW), "");
  if (!LLVMIsNull(is_long)) {
    if (!LLVMIsAConstant(is_long)) ir_if(pass, is_long, next, true);
    LLVMValueRef arguments[] = {range, ir_to_pointer(pass, span.start), span.size};
    ir_own(pass, ir_call_cold(pass, "tri_rt_open_range", pass->void_type, arguments, 3));
  }
  emit_at(pass, next);
  emit_fence(pass, FENCE_COMPILER);
  return range;
}

void emit_close_range(struct pass *pass, LLVMValueRef range) {
  emit_fence(pass, FENCE_COMPILER);
  set_range_word(pass, range, RANGE_SEAL, ir_word(pass, 0));
  set_range_word(pass, range, RANGE_START, ir_word(pass, 0));
}
