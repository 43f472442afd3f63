/* What the barriers' emitters share. */
#include "lower/emit.h"

#include "analysis/plan.h"
#include "support/bridge.h"
#include "support/build.h"
#include "support/pass.h"
#include "support/references.h"

void emit_at(struct pass *pass, LLVMValueRef next) {
  LLVMMetadataRef location = LLVMGetCurrentDebugLocation2(pass->builder);
  LLVMPositionBuilderBefore(pass->builder, next);
  LLVMSetCurrentDebugLocation2(pass->builder, location);
}

LLVMValueRef emit_word_of(struct pass *pass, LLVMValueRef value, unsigned index) {
  LLVMTypeRef type = LLVMTypeOf(value);
  bool is_vector = LLVMGetTypeKind(type) == LLVMVectorTypeKind;
  unsigned words = (unsigned)fixed_size(pass, type) / pass->word_size;
  if (!is_vector && words <= 1) return ir_to_word(pass, value);
  if (!is_vector || lane_bits(pass, type) != 8 * pass->word_size)
    value = ir_reinterpret(pass, value, LLVMVectorType(pass->word, words));
  return ir_to_word(pass, LLVMBuildExtractElement(pass->builder, value, ir_word(pass, index), ""));
}

LLVMValueRef emit_load_word(struct pass *pass, LLVMValueRef address, unsigned index) {
  address = ir_offset(pass, address, ir_word(pass, index * pass->word_size));
  LLVMValueRef word = ir_own(pass, LLVMBuildLoad2(pass->builder, pass->word, address, ""));
  LLVMSetAlignment(word, pass->word_size);
  LLVMSetVolatile(word, true);
  return word;
}

LLVMValueRef emit_external_bytes(struct pass *pass, const char *name) {
  LLVMValueRef global = LLVMGetNamedGlobal(pass->module, name);
  return global ? global : LLVMAddGlobal(pass->module, LLVMArrayType2(pass->i8, 0), name);
}

void emit_range_helper(struct pass *pass, const char *name, unsigned stride,
                       void (*visit)(struct pass *pass, LLVMValueRef address, LLVMValueRef next)) {
  if (LLVMGetNamedFunction(pass->module, name)) return;
  LLVMBuilderRef callers_builder = pass->builder;
  LLVMBuilderRef builder = pass->builder = LLVMCreateBuilderInContext(pass->context);
  LLVMTypeRef parameters[] = {pass->pointer, pass->word};
  LLVMValueRef helper =
      ir_begin_helper(pass, name, LLVMFunctionType(pass->void_type, parameters, 2, false));
  LLVMValueRef start = ir_to_word(pass, LLVMGetParam(helper, 0)), size = LLVMGetParam(helper, 1);
  LLVMValueRef step = ir_word(pass, stride), index = NULL;
  LLVMValueRef first = LLVMBuildUDiv(builder, start, step, "");
  LLVMValueRef end =
      LLVMBuildAdd(builder, LLVMBuildAdd(builder, start, size, ""), ir_word(pass, stride - 1), "");
  LLVMValueRef count = LLVMBuildSub(builder, LLVMBuildUDiv(builder, end, step, ""), first, "");
  LLVMValueRef has_bytes = LLVMBuildIsNotNull(builder, size, "");
  LLVMValueRef body =
      bridge_repeat(count, bridge_if_then(has_bytes, LLVMBuildRetVoid(builder), false), &index);
  emit_at(pass, body);
  LLVMValueRef address = LLVMBuildMul(builder, LLVMBuildAdd(builder, first, index, ""), step, "");
  visit(pass, ir_to_pointer(pass, address), body);
  LLVMDisposeBuilder(builder);
  pass->builder = callers_builder;
}

struct span span_of(struct pass *pass, const struct write *write) {
  LLVMValueRef size = write->size ? ir_word(pass, write->size)
                                  : ir_to_word(pass, LLVMGetOperand(write->instruction, 2));
  return (struct span){ir_offset(pass, write->anchor, ir_word(pass, (uint64_t)write->offset)), size,
                       write->alignment};
}
