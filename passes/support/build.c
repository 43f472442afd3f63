#include "support/build.h"

#include <llvm-c/DebugInfo.h>
#include <stdio.h>
#include <string.h>

#include "support/bridge.h"
#include "support/collections.h"
#include "support/ir.h"
#include "support/options.h"
#include "support/pass.h"

enum { MOST_ARGUMENTS = 8 }; /* of a cold call */

void ir_before(struct pass *pass, LLVMValueRef instruction) {
  LLVMPositionBuilderBefore(pass->builder, instruction);
  LLVMSetCurrentDebugLocation2(pass->builder, LLVMInstructionGetDebugLoc(instruction));
}

void ir_after(struct pass *pass, LLVMValueRef value) {
  LLVMPositionBuilderBeforeInstrAndDbgRecords(pass->builder, bridge_after(value));
  LLVMSetCurrentDebugLocation2(
      pass->builder, LLVMIsAInstruction(value) ? LLVMInstructionGetDebugLoc(value) : NULL);
}

void ir_if(struct pass *pass, LLVMValueRef condition, LLVMValueRef before, bool unlikely) {
  LLVMMetadataRef location = LLVMGetCurrentDebugLocation2(pass->builder);
  LLVMPositionBuilderBefore(pass->builder, bridge_if_then(condition, before, unlikely));
  LLVMSetCurrentDebugLocation2(pass->builder, location);
}

LLVMValueRef ir_word(struct pass *pass, uint64_t value) {
  return LLVMConstInt(pass->word, pass->word_size < 8 ? (uint32_t)value : value, false);
}

LLVMValueRef ir_to_word(struct pass *pass, LLVMValueRef value) {
  if (ir_is_pointer(value)) return LLVMBuildPtrToInt(pass->builder, value, pass->word, "");
  unsigned bits = (unsigned)LLVMSizeOfTypeInBits(pass->layout, LLVMTypeOf(value));
  value = LLVMBuildBitCast(pass->builder, value, LLVMIntTypeInContext(pass->context, bits), "");
  return LLVMBuildIntCast2(pass->builder, value, pass->word, false, "");
}

static LLVMTypeRef without_pointers(struct pass *pass, LLVMTypeRef type) {
  if (LLVMGetTypeKind(type) == LLVMVectorTypeKind)
    return LLVMVectorType(without_pointers(pass, LLVMGetElementType(type)),
                          LLVMGetVectorSize(type));
  if (LLVMGetTypeKind(type) != LLVMPointerTypeKind) return type;
  return LLVMIntPtrTypeForASInContext(pass->context, pass->layout,
                                      LLVMGetPointerAddressSpace(type));
}

LLVMValueRef ir_reinterpret(struct pass *pass, LLVMValueRef value, LLVMTypeRef to) {
  LLVMTypeRef from = LLVMTypeOf(value);
  if (from == to) return value;
  if (without_pointers(pass, from) != from)
    value = LLVMBuildPtrToInt(pass->builder, value, without_pointers(pass, from), "");
  value = LLVMBuildBitCast(pass->builder, value, without_pointers(pass, to), "");
  return LLVMTypeOf(value) == to ? value : LLVMBuildIntToPtr(pass->builder, value, to, "");
}

LLVMValueRef ir_to_pointer(struct pass *pass, LLVMValueRef value) {
  if (!ir_is_pointer(value)) return LLVMBuildIntToPtr(pass->builder, value, pass->pointer, "");
  return LLVMBuildPointerCast(pass->builder, value, pass->pointer, "");
}

LLVMValueRef ir_offset(struct pass *pass, LLVMValueRef pointer, LLVMValueRef bytes) {
  if (LLVMIsNull(bytes)) return pointer;
  return LLVMBuildGEP2(pass->builder, pass->i8, pointer, &bytes, 1, "");
}

LLVMValueRef ir_displacement_word(struct pass *pass) {
  LLVMValueRef word = LLVMGetNamedGlobal(pass->module, DISPLACEMENT);
  if (word) return word;
  word = LLVMAddGlobal(pass->module, pass->word, DISPLACEMENT);
  LLVMSetInitializer(word, ir_word(pass, 0));
  LLVMSetLinkage(word, LLVMWeakAnyLinkage);
  LLVMSetVisibility(word, LLVMHiddenVisibility);
  LLVMSetAlignment(word, pass->word_size);
  return word;
}

static LLVMValueRef tag(struct pass *pass, LLVMValueRef instruction, unsigned kind) {
  LLVMMetadataRef empty = LLVMMDNodeInContext2(pass->context, NULL, 0);
  LLVMSetMetadata(instruction, kind, LLVMMetadataAsValue(pass->context, empty));
  return instruction;
}

LLVMValueRef ir_own_copy(struct pass *pass, LLVMValueRef access) {
  return tag(pass, access, pass->own_kind);
}

LLVMValueRef ir_own(struct pass *pass, LLVMValueRef access) {
  return tag(pass, ir_own_copy(pass, access), pass->no_sanitize_kind);
}

/* The load is invariant, so code generation shares it, or repeats it to spare a register. */
LLVMValueRef ir_displace(struct pass *pass, LLVMValueRef address) {
  static const char invariant[] = "invariant.load";
  if (!tables_may_move(pass)) return address;
  LLVMValueRef displacement =
      LLVMBuildLoad2(pass->builder, pass->word, ir_displacement_word(pass), "");
  tag(pass, ir_own(pass, displacement),
      LLVMGetMDKindIDInContext(pass->context, invariant, sizeof invariant - 1));
  return LLVMBuildAdd(pass->builder, displacement, address, "");
}

LLVMValueRef ir_fixed_address(struct pass *pass, uint64_t address) {
  return ir_to_pointer(pass, ir_displace(pass, ir_word(pass, address)));
}

LLVMValueRef ir_test_byte(struct pass *pass, LLVMValueRef address) {
  LLVMValueRef byte = ir_own(pass, LLVMBuildLoad2(pass->builder, pass->i8, address, ""));
  LLVMSetVolatile(byte, true);
  return LLVMBuildIsNotNull(pass->builder, byte, "");
}

static void add_attribute(struct pass *pass, LLVMValueRef target, const char *name,
                          uint64_t value) {
  LLVMAttributeRef attribute =
      LLVMCreateEnumAttribute(pass->context, ir_attribute_kind(name), value);
  if (LLVMIsAFunction(target))
    LLVMAddAttributeAtIndex(target, LLVMAttributeFunctionIndex, attribute);
  else
    LLVMAddCallSiteAttribute(target, LLVMAttributeFunctionIndex, attribute);
}

void ir_set_attribute(struct pass *pass, LLVMValueRef function_or_call, const char *name) {
  add_attribute(pass, function_or_call, name, 0);
}

void ir_set_string_attribute(struct pass *pass, LLVMValueRef function, const char *name) {
  LLVMAddAttributeAtIndex(
      function, LLVMAttributeFunctionIndex,
      LLVMCreateStringAttribute(pass->context, name, (unsigned)strlen(name), "", 0));
}

/* A later rewrite-statepoints-for-gc must not put a safepoint inside a barrier. */
static void describe_leaf_call(struct pass *pass, LLVMValueRef call) {
  static const char leaf[] = "gc-leaf-function";
  ir_set_attribute(pass, call, "nounwind");
  if (LLVMGetGC(ir_function_of(call)))
    LLVMAddCallSiteAttribute(
        call, LLVMAttributeFunctionIndex,
        LLVMCreateStringAttribute(pass->context, leaf, sizeof leaf - 1, "", 0));
}

static LLVMValueRef build_empty_asm(LLVMBuilderRef builder, LLVMTypeRef result,
                                    const char *constraints, LLVMValueRef value) {
  LLVMTypeRef parameter = LLVMTypeOf(value);
  LLVMTypeRef type = LLVMFunctionType(result, &parameter, 1, false);
  LLVMValueRef code = LLVMGetInlineAsm(type, "", 0, constraints, strlen(constraints),
                                       result != parameter, false, LLVMInlineAsmDialectATT, 0);
  return LLVMBuildCall2(builder, type, code, &value, 1, "");
}

static LLVMValueRef call_empty_asm(struct pass *pass, LLVMTypeRef result, const char *constraints,
                                   LLVMValueRef value) {
  LLVMValueRef call = ir_own(pass, build_empty_asm(pass->builder, result, constraints, value));
  describe_leaf_call(pass, call);
  return call;
}

LLVMValueRef ir_opaque(struct pass *pass, LLVMValueRef value) {
  LLVMValueRef copy = call_empty_asm(pass, LLVMTypeOf(value), OPAQUE_CONSTRAINTS, value);
  ir_set_attribute(pass, copy, "memory"); /* zero encodes memory(none) */
  return copy;
}

void ir_hold(struct pass *pass, LLVMValueRef value) {
  if (!LLVMIsAConstant(value)) call_empty_asm(pass, pass->void_type, HOLD_CONSTRAINTS, value);
}

void ir_asm(struct pass *pass, const char *text) {
  static const char clobbers[] = "~{memory}";
  LLVMTypeRef type = LLVMFunctionType(pass->void_type, NULL, 0, false);
  LLVMValueRef code = LLVMGetInlineAsm(type, text, strlen(text), clobbers, sizeof clobbers - 1,
                                       true, false, LLVMInlineAsmDialectATT, false);
  describe_leaf_call(pass, ir_own(pass, LLVMBuildCall2(pass->builder, type, code, NULL, 0, "")));
}

LLVMValueRef ir_stack_slot(struct pass *pass, LLVMTypeRef type) {
  LLVMValueRef function = LLVMGetBasicBlockParent(LLVMGetInsertBlock(pass->builder));
  LLVMBasicBlockRef entry = LLVMGetEntryBasicBlock(function);
  LLVMBuilderRef builder = LLVMCreateBuilderInContext(pass->context);
  LLVMPositionBuilder(builder, entry, LLVMGetFirstInstruction(entry));
  LLVMValueRef slot = LLVMBuildAlloca(builder, type, "");
  if (LLVMGetAlignment(slot) < pass->word_size) LLVMSetAlignment(slot, pass->word_size);
  LLVMDisposeBuilder(builder);
  return slot;
}

static LLVMTypeRef type_of_call(LLVMTypeRef result, LLVMValueRef *arguments, unsigned count) {
  ARRAY(LLVMTypeRef) parameters = {0};
  for (unsigned i = 0; i < count; i++) PUSH(parameters, LLVMTypeOf(arguments[i]));
  LLVMTypeRef type = LLVMFunctionType(result, parameters.items, count, false);
  RELEASE(parameters);
  return type;
}

LLVMValueRef ir_call(struct pass *pass, const char *name, LLVMTypeRef result,
                     LLVMValueRef *arguments, unsigned count) {
  LLVMTypeRef type = type_of_call(result, arguments, count);
  LLVMValueRef callee = LLVMGetNamedFunction(pass->module, name);
  if (!callee) callee = LLVMAddFunction(pass->module, name, type);
  LLVMValueRef call = LLVMBuildCall2(pass->builder, type, callee, arguments, count, "");
  LLVMSetInstructionCallConv(call, LLVMGetFunctionCallConv(callee));
  describe_leaf_call(pass, call);
  /* LLVM insists on a location for a call that it could inline into a function with debug info. */
  LLVMMetadataRef scope = LLVMGetSubprogram(ir_function_of(call));
  if (scope && !LLVMInstructionGetDebugLoc(call))
    LLVMInstructionSetDebugLoc(call,
                               LLVMDIBuilderCreateDebugLocation(pass->context, 0, 0, scope, NULL));
  return call;
}

LLVMValueRef ir_begin_helper(struct pass *pass, const char *name, LLVMTypeRef type) {
  enum { ASYNCHRONOUS_UNWIND_TABLES = 2 };
  LLVMValueRef helper = LLVMAddFunction(pass->module, name, type);
  LLVMSetLinkage(helper, LLVMInternalLinkage);
  ir_set_attribute(pass, helper, "nounwind");
  add_attribute(pass, helper, "uwtable", ASYNCHRONOUS_UNWIND_TABLES);
  ir_set_string_attribute(pass, helper, ATTRIBUTE_DONE);
  LLVMPositionBuilderAtEnd(pass->builder, LLVMAppendBasicBlockInContext(pass->context, helper, ""));
  LLVMSetCurrentDebugLocation2(pass->builder, NULL);
  return helper;
}

/* A thunk is local because the dynamic linker's lazy binding would not save the extra registers. */
static void define_thunk(struct pass *pass, const char *thunk_name, const char *name,
                         LLVMTypeRef type) {
  LLVMBuilderRef callers_builder = pass->builder;
  pass->builder = LLVMCreateBuilderInContext(pass->context);
  LLVMValueRef thunk = ir_begin_helper(pass, thunk_name, type);
  ir_set_attribute(pass, thunk, "cold");
  ir_set_attribute(pass, thunk, "noinline");
  if (target_is(pass, "x86_64") || target_is(pass, "aarch64"))
    LLVMSetFunctionCallConv(thunk, LLVMPreserveMostCallConv);
  LLVMValueRef parameters[MOST_ARGUMENTS];
  LLVMGetParams(thunk, parameters);
  LLVMTypeRef result = LLVMGetReturnType(type);
  LLVMValueRef call = ir_call(pass, name, result, parameters, LLVMCountParams(thunk));
  LLVMBuildRet(pass->builder, result == pass->void_type ? NULL : call);
  LLVMDisposeBuilder(pass->builder);
  pass->builder = callers_builder;
}

LLVMValueRef ir_call_cold(struct pass *pass, const char *name, LLVMTypeRef result,
                          LLVMValueRef *arguments, unsigned count) {
  char thunk_name[2 * SYMBOL_SIZE];
  (void)snprintf(thunk_name, sizeof thunk_name, "%s.thunk", name);
  if (!LLVMGetNamedFunction(pass->module, thunk_name))
    define_thunk(pass, thunk_name, name, type_of_call(result, arguments, count));
  return ir_call(pass, thunk_name, result, arguments, count);
}

LLVMValueRef ir_string(struct pass *pass, const char *text) {
  LLVMValueRef bytes = LLVMConstStringInContext2(pass->context, text, strlen(text), false);
  LLVMValueRef global = (LLVMValueRef)map_get(&pass->strings, bytes);
  if (global) return global;
  global = LLVMAddGlobal(pass->module, LLVMTypeOf(bytes), "tricolor.text");
  LLVMSetInitializer(global, bytes);
  LLVMSetGlobalConstant(global, true);
  LLVMSetLinkage(global, LLVMPrivateLinkage);
  LLVMSetUnnamedAddress(global, LLVMGlobalUnnamedAddr);
  LLVMSetAlignment(global, 1);
  map_set(&pass->strings, bytes, (size_t)global);
  return global;
}

LLVMValueRef ir_string_node(struct pass *pass, const char *text) {
  LLVMMetadataRef string = LLVMMDStringInContext2(pass->context, text, strlen(text));
  return LLVMMetadataAsValue(pass->context, LLVMMDNodeInContext2(pass->context, &string, 1));
}
