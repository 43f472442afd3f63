/* Sets up a run, and reports its errors and remarks. */
#include "support/pass.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "support/bridge.h"
#include "support/collections.h"
#include "support/ir.h"

enum { MESSAGE_SIZE = 2048 };

static unsigned metadata_kind(LLVMContextRef context, const char *name) {
  return LLVMGetMDKindIDInContext(context, name, (unsigned)strlen(name));
}

void pass_begin(struct pass *pass, LLVMModuleRef module, char **errors) {
  LLVMContextRef context = LLVMGetModuleContext(module);
  LLVMTargetDataRef layout = LLVMGetModuleDataLayout(module);
  *pass = (struct pass){.module = module,
                        .context = context,
                        .layout = layout,
                        .builder = LLVMCreateBuilderInContext(context),
                        .void_type = LLVMVoidTypeInContext(context),
                        .i1 = LLVMInt1TypeInContext(context),
                        .i8 = LLVMInt8TypeInContext(context),
                        .i32 = LLVMInt32TypeInContext(context),
                        .i64 = LLVMInt64TypeInContext(context),
                        .word = LLVMIntPtrTypeInContext(context, layout),
                        .pointer = LLVMPointerTypeInContext(context, 0),
                        .word_size = LLVMPointerSize(layout),
                        .own_kind = metadata_kind(context, METADATA_OWN),
                        .no_barrier_kind = metadata_kind(context, METADATA_NO_BARRIER),
                        .rules_kind = metadata_kind(context, METADATA_RULES),
                        .tbaa_kind = metadata_kind(context, "tbaa"),
                        .no_sanitize_kind = metadata_kind(context, "nosanitize"),
                        .wants_remarks = bridge_wants_remarks(context),
                        .errors = errors};
  if (errors) *errors = NULL;
}

void pass_end(struct pass *pass) {
  LLVMDisposeBuilder(pass->builder);
  RELEASE(pass->sites);
  map_release(&pass->strings);
}

static void describe_place(LLVMValueRef at, char place[MESSAGE_SIZE]) {
  *place = '\0';
  if (!at) return;
  LLVMValueRef function = LLVMIsAInstruction(at) ? ir_function_of(at) : at;
  unsigned length = 0;
  const char *file = LLVMGetDebugLocFilename(at, &length);
  if (length)
    (void)snprintf(place, MESSAGE_SIZE, "%.*s:%u: in function %s: ", (int)length, file,
                   LLVMGetDebugLocLine(at), ir_name(function));
  else
    (void)snprintf(place, MESSAGE_SIZE, "in function %s: ", ir_name(function));
}

static void collect_error(char **errors, LLVMValueRef at, const char *message) {
  char place[MESSAGE_SIZE];
  describe_place(at, place);
  const char *earlier = *errors ? *errors : "";
  size_t size = strlen(earlier) + strlen(place) + strlen(message) + 2;
  char *all = allocate_zeroed(size, 1);
  (void)snprintf(all, size, "%s%s%s%s", earlier, *earlier ? "\n" : "", place, message);
  free(*errors);
  *errors = all;
}

void pass_error(struct pass *pass, LLVMValueRef at, const char *format, ...) {
  char message[MESSAGE_SIZE] = "tricolor: ";
  size_t used = strlen(message);
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(message + used, sizeof message - used, format, arguments);
  va_end(arguments);
  pass->failed = true;
  if (pass->errors)
    collect_error(pass->errors, at, message);
  else
    bridge_error(pass->context, at, message);
}

void pass_remark(struct pass *pass, LLVMValueRef at, enum access access, enum outcome outcome,
                 const char *rule, const char *reason) {
  static const char *const outcomes[] = {"kept", "removed", "merged"};
  if (pass->wants_remarks)
    bridge_remark(at, access == ACCESS_READ ? "read" : "write", outcomes[outcome], rule, reason);
}

LLVMValueRef pass_next_function(struct pass *pass, LLVMValueRef function) {
  function = function ? LLVMGetNextFunction(function) : LLVMGetFirstFunction(pass->module);
  while (function &&
         (LLVMIsDeclaration(function) || ir_has_string_attribute(function, ATTRIBUTE_DONE)))
    function = LLVMGetNextFunction(function);
  return function;
}

bool is_opted_out(struct pass *pass, LLVMValueRef instruction) {
  return LLVMGetMetadata(instruction, pass->no_barrier_kind) ||
         ir_has_string_attribute(ir_function_of(instruction), ATTRIBUTE_NO_BARRIERS);
}

bool is_own(struct pass *pass, LLVMValueRef value) {
  return LLVMIsAInstruction(value) && LLVMGetMetadata(value, pass->own_kind);
}

bool target_is(struct pass *pass, const char *triple_prefix) {
  return ir_starts_with(LLVMGetTarget(pass->module), triple_prefix);
}

bool wants_barriers(LLVMValueRef function) {
  return !ir_has_string_attribute(function, ATTRIBUTE_DONE) &&
         !ir_has_string_attribute(function, ATTRIBUTE_LOWERED);
}

static bool has_flag(struct pass *pass, const char *name) {
  LLVMMetadataRef flag = LLVMGetModuleFlag(pass->module, name, strlen(name));
  return flag && !LLVMIsNull(LLVMGetOperand(LLVMMetadataAsValue(pass->context, flag), 0));
}

bool tables_may_move(struct pass *pass) {
  return !pass->options.foreign && has_flag(pass, "PIC Level") && !has_flag(pass, "PIE Level");
}
