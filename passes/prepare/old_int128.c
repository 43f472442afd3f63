/* LLVM 18 raised the alignment of i128 on x86-64 from 8 to 16, and applies that to older bitcode as
 * it reads it. But a front end has put the old sizes into its code as numbers. So wherever the
 * two layouts differ, this writes the old one out in bytes, before the optimiser can use the new:
 *
 *     getelementptr {i32, i128}, ptr %p, i64 1, i32 1    ->    getelementptr i8, ptr %p, i64 32
 *
 * Loads and stores of such aggregates become one for each member. Locals only grow. */
#include "prepare/old_int128.h"

#include "prepare/old_layout.h"
#include "support/ir.h"
#include "support/pass.h"

enum { OLD_ALIGNMENT = 8 };

struct layouts {
  struct pass *pass;
  LLVMTargetDataRef old;
};

static bool is_struct(LLVMTypeRef type) { return LLVMGetTypeKind(type) == LLVMStructTypeKind; }
static bool is_array(LLVMTypeRef type) { return LLVMGetTypeKind(type) == LLVMArrayTypeKind; }

static bool has_changed(const struct layouts *layouts, LLVMTypeRef type) {
  if (is_array(type)) return has_changed(layouts, LLVMGetElementType(type));
  if (!is_struct(type) || !LLVMTypeIsSized(type)) return false;
  LLVMTargetDataRef old = layouts->old, now = layouts->pass->layout;
  for (unsigned i = 0; i < LLVMCountStructElementTypes(type); i++)
    if (LLVMOffsetOfElement(old, type, i) != LLVMOffsetOfElement(now, type, i) ||
        has_changed(layouts, LLVMStructGetTypeAtIndex(type, i)))
      return true;
  return LLVMABISizeOfType(old, type) != LLVMABISizeOfType(now, type);
}

static LLVMValueRef bytes(const struct layouts *layouts, unsigned long long count) {
  return LLVMConstInt(layouts->pass->i64, count, false);
}

static LLVMValueRef displace(const struct layouts *layouts, LLVMValueRef base,
                             LLVMValueRef offset) {
  return LLVMBuildGEP2(layouts->pass->builder, layouts->pass->i8, base, &offset, 1, "");
}

/* The builder folds constants, so a constant gives a constant. */
static LLVMValueRef old_address(const struct layouts *layouts, LLVMValueRef gep) {
  LLVMBuilderRef builder = layouts->pass->builder;
  LLVMTypeRef type = LLVMGetGEPSourceElementType(gep);
  LLVMValueRef offset = bytes(layouts, 0);
  for (int i = 1; i < LLVMGetNumOperands(gep); i++) {
    LLVMValueRef index = LLVMGetOperand(gep, (unsigned)i), step;
    if (i > 1 && is_struct(type)) {
      unsigned field = (unsigned)LLVMConstIntGetZExtValue(index);
      step = bytes(layouts, LLVMOffsetOfElement(layouts->old, type, field));
      type = LLVMStructGetTypeAtIndex(type, field);
    } else {
      if (i > 1) type = LLVMGetElementType(type);
      index = LLVMBuildIntCast2(builder, index, layouts->pass->i64, true, "");
      step =
          LLVMBuildMul(builder, index, bytes(layouts, LLVMABISizeOfType(layouts->old, type)), "");
    }
    offset = LLVMBuildAdd(builder, offset, step, "");
  }
  return displace(layouts, LLVMGetOperand(gep, 0), offset);
}

/* The first constant address or size within `value` that has changed, or null. */
static LLVMValueRef changed_constant(const struct layouts *layouts, LLVMValueRef value) {
  if (!LLVMIsAConstantExpr(value) && !LLVMIsAConstantStruct(value) && !LLVMIsAConstantArray(value))
    return NULL;
  if (LLVMIsAConstantExpr(value) && LLVMGetConstOpcode(value) == LLVMGetElementPtr &&
      has_changed(layouts, LLVMGetGEPSourceElementType(value)))
    return value;
  LLVMValueRef found = NULL;
  for (int i = 0; !found && i < LLVMGetNumOperands(value); i++)
    found = changed_constant(layouts, LLVMGetOperand(value, (unsigned)i));
  return found;
}

static void rewrite_constants(const struct layouts *layouts, LLVMValueRef user) {
  for (int i = 0; i < LLVMGetNumOperands(user); i++)
    for (LLVMValueRef gep; (gep = changed_constant(layouts, LLVMGetOperand(user, (unsigned)i)));)
      LLVMReplaceAllUsesWith(gep, old_address(layouts, gep));
}

/* Stores `value`, or loads one if that is null. */
static LLVMValueRef load_or_store(const struct layouts *layouts, LLVMTypeRef type,
                                  LLVMValueRef address, LLVMValueRef value) {
  LLVMBuilderRef builder = layouts->pass->builder;
  if (!has_changed(layouts, type)) {
    LLVMValueRef made = value ? LLVMBuildStore(builder, value, address)
                              : LLVMBuildLoad2(builder, type, address, "");
    LLVMSetAlignment(made, LLVMABIAlignmentOfType(layouts->old, type));
    return made;
  }
  LLVMValueRef whole = LLVMGetPoison(type);
  size_t count = is_struct(type) ? LLVMCountStructElementTypes(type) : LLVMGetArrayLength2(type);
  for (unsigned i = 0; i < count; i++) {
    LLVMTypeRef member =
        is_struct(type) ? LLVMStructGetTypeAtIndex(type, i) : LLVMGetElementType(type);
    size_t offset = is_struct(type) ? LLVMOffsetOfElement(layouts->old, type, i)
                                    : i * LLVMABISizeOfType(layouts->old, member);
    LLVMValueRef part =
        load_or_store(layouts, member, displace(layouts, address, bytes(layouts, offset)),
                      value ? LLVMBuildExtractValue(builder, value, i, "") : NULL);
    if (!value) whole = LLVMBuildInsertValue(builder, whole, part, i, "");
  }
  return whole;
}

static void rewrite(const struct layouts *layouts, LLVMValueRef instruction) {
  LLVMPositionBuilderBefore(layouts->pass->builder, instruction);
  rewrite_constants(layouts, instruction);
  LLVMValueRef stored = LLVMIsAStoreInst(instruction) ? LLVMGetOperand(instruction, 0) : NULL;
  LLVMTypeRef type = LLVMTypeOf(stored ? stored : instruction);
  bool has_moved = LLVMIsAGetElementPtrInst(instruction) &&
                   has_changed(layouts, LLVMGetGEPSourceElementType(instruction));
  if (has_moved && LLVMGetTypeKind(type) != LLVMPointerTypeKind) {
    pass_error(layouts->pass, instruction,
               "a vector of addresses leads into structs with a 128-bit integer, which this LLVM "
               "lays out otherwise than the one that made the bitcode");
    return;
  }
  if (has_moved)
    LLVMReplaceAllUsesWith(instruction, old_address(layouts, instruction));
  else if (LLVMIsALoadInst(instruction) && has_changed(layouts, type))
    LLVMReplaceAllUsesWith(instruction,
                           load_or_store(layouts, type, LLVMGetOperand(instruction, 0), NULL));
  else if (stored && has_changed(layouts, type))
    load_or_store(layouts, type, LLVMGetOperand(instruction, 1), stored);
  else
    return;
  LLVMInstructionEraseFromParent(instruction);
}

static void rewrite_global(const struct layouts *layouts, LLVMValueRef global) {
  if (!LLVMGetInitializer(global)) return;
  rewrite_constants(layouts, global);
  LLVMValueRef initial = LLVMGetInitializer(global);
  if (has_changed(layouts, LLVMTypeOf(initial)) && !LLVMIsNull(initial) && !LLVMIsUndef(initial))
    pass_error(layouts->pass, NULL,
               "the constant %s holds a 128-bit integer, which this LLVM lays out "
               "otherwise than the one that made the bitcode",
               ir_name(global));
}

/* The reader has replaced the module's layout, but not the alignments of its accesses. */
static bool has_old_alignment(struct pass *pass) {
  LLVMTypeRef i128 = LLVMInt128TypeInContext(pass->context);
  bool any = false;
  EACH_FUNCTION (function, pass)
    EACH_BLOCK (block, function)
      EACH_INSTRUCTION (instruction, block) {
        if (!LLVMIsALoadInst(instruction) || LLVMTypeOf(instruction) != i128) continue;
        if (LLVMGetAlignment(instruction) > OLD_ALIGNMENT) return false;
        any = true;
      }
  return any;
}

static bool is_old(struct pass *pass) {
  size_t length = 0;
  if (declares_old_layout(LLVMGetModuleIdentifier(pass->module, &length))) return true;
  /* Crystal's bitcode can be told even if it came through a pipe or another tool. */
  return LLVMGetNamedFunction(pass->module, "__crystal_main") && has_old_alignment(pass);
}

void keep_old_int128_layout(struct pass *pass) {
  if (pass->is_repeat || !target_is(pass, "x86_64") || !is_old(pass)) return;
  struct layouts layouts = {pass, LLVMCreateTargetData("e-i64:64-i128:64-f80:128")};
  for (LLVMValueRef global = LLVMGetFirstGlobal(pass->module); global;
       global = LLVMGetNextGlobal(global))
    rewrite_global(&layouts, global);
  EACH_FUNCTION (function, pass)
    EACH_BLOCK (block, function)
      for (LLVMValueRef next = LLVMGetFirstInstruction(block), instruction; (instruction = next);) {
        next = LLVMGetNextInstruction(instruction);
        rewrite(&layouts, instruction);
      }
  LLVMDisposeTargetData(layouts.old);
}
