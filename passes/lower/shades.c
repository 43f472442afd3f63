#include "lower/shades.h"

#include "lower/emit.h"
#include "support/build.h"
#include "support/options.h"
#include "support/pass.h"

void emit_if_marking(struct pass *pass, LLVMValueRef next) {
  const char *flag = pass->options.contract.marking_flag;
  emit_at(pass, next);
  if (pass->options.foreign && !*flag) return;
  LLVMValueRef address =
      *flag ? emit_external_bytes(pass, flag) : ir_fixed_address(pass, TRI_MARKING_FLAG);
  ir_if(pass, ir_test_byte(pass, address), next, true);
}

static void call_slow_path(struct pass *pass, const char *name, LLVMValueRef *arguments,
                           unsigned count) {
  bool is_rare = !pass->options.foreign || *pass->options.contract.marking_flag;
  ir_own(pass, (is_rare ? ir_call_cold : ir_call)(pass, name, pass->void_type, arguments, count));
}

static void call_on_span(struct pass *pass, const char *name, struct span span) {
  LLVMValueRef arguments[] = {ir_to_pointer(pass, span.start), span.size};
  call_slow_path(pass, name, arguments, 2);
}

void emit_shade(struct pass *pass, LLVMValueRef word) {
  call_slow_path(pass,
                 pass->options.foreign ? pass->options.contract.shade_function : "tri_rt_shade",
                 &word, 1);
}

static void shade_slot(struct pass *pass, LLVMValueRef address, LLVMValueRef next) {
  (void)next;
  emit_shade(pass, emit_load_word(pass, address, 0));
}

void emit_shade_span(struct pass *pass, struct span span) {
  static const char helper[] = "tricolor.shade_range";
  if (pass->options.foreign) emit_range_helper(pass, helper, pass->word_size, shade_slot);
  call_on_span(pass, pass->options.foreign ? helper : "tri_rt_shade_range", span);
}

void emit_regray(struct pass *pass, struct span span) {
  call_on_span(
      pass, pass->options.foreign ? pass->options.contract.dirty_function : "tri_rt_regray", span);
}
