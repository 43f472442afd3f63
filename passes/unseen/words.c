#include "unseen/words.h"

#include "support/allocators.h"
#include "support/bridge.h"
#include "support/build.h"
#include "support/calls.h"
#include "support/ir.h"
#include "support/references.h"
#include "unseen/forward.h"
#include "unseen/glibc.h"

bool is_surely_ours(LLVMValueRef function) {
  return !LLVMIsDeclaration(function) && bridge_is_exact(function) &&
         !ir_has_attribute(function, "naked");
}

static bool is_word(struct pass *pass, LLVMTypeRef type) {
  return LLVMGetTypeKind(type) == LLVMPointerTypeKind ||
         (LLVMGetTypeKind(type) == LLVMIntegerTypeKind &&
          LLVMGetIntTypeWidth(type) % (8 * pass->word_size) == 0);
}

static unsigned part_count(LLVMTypeRef type) {
  switch (LLVMGetTypeKind(type)) {
  case LLVMStructTypeKind: return LLVMCountStructElementTypes(type);
  case LLVMArrayTypeKind: return (unsigned)LLVMGetArrayLength2(type);
  case LLVMVectorTypeKind: return LLVMGetVectorSize(type);
  default: return 0;
  }
}

bool has_words(struct pass *pass, LLVMTypeRef type) {
  if (LLVMGetTypeKind(type) != LLVMStructTypeKind)
    return part_count(type) ? has_words(pass, LLVMGetElementType(type)) : is_word(pass, type);
  for (unsigned i = 0; i < part_count(type); i++)
    if (has_words(pass, LLVMStructGetTypeAtIndex(type, i))) return true;
  return false;
}

/* The runtime reads behind such a pointer, as the pass does where the place is a constant. */
static bool is_somewhere_in_global(struct pass *pass, LLVMValueRef pointer) {
  LLVMValueRef global = LLVMIsAGlobalVariable(underlying_object(pointer));
  return global && LLVMIsAInstruction(pointer) && !LLVMIsGlobalConstant(global) &&
         has_pointers(pass, LLVMGlobalGetValueType(global));
}

bool may_be_scanned(struct pass *pass, LLVMValueRef value) {
  struct allocation allocation;
  if (!has_words(pass, LLVMTypeOf(value)) || LLVMIsUndef(value) || LLVMIsNull(value)) return false;
  if (LLVMIsAPtrToIntInst(value)) value = LLVMGetOperand(value, 0);
  if (ir_is_pointer(value) && is_somewhere_in_global(pass, value)) return true;
  if (ir_is_pointer(value))
    return !points_at_root(value) &&
           (pass->options.moving || !is_allocation(pass, underlying_object(value), &allocation) ||
            !allocation.leaf);
  int64_t constant = 0;
  /* A JIT may embed an address as a number. */
  if (ir_constant(value, &constant)) return constant > UINT32_MAX;
  return !((LLVMIsAZExtInst(value) || LLVMIsASExtInst(value)) &&
           !has_words(pass, LLVMTypeOf(LLVMGetOperand(value, 0))));
}

bool has_pointers(struct pass *pass, LLVMTypeRef type) {
  if (LLVMGetTypeKind(type) == LLVMArrayTypeKind)
    return has_pointers(pass, LLVMGetElementType(type));
  if (LLVMGetTypeKind(type) != LLVMStructTypeKind) return has_words(pass, type);
  for (unsigned i = 0; i < part_count(type); i++)
    if (has_pointers(pass, LLVMStructGetTypeAtIndex(type, i))) return true;
  return ir_is_union(type);
}

static unsigned words_from(struct pass *pass, LLVMTypeRef type, int64_t offset) {
  if (!LLVMTypeIsSized(type) || !has_pointers(pass, type) || offset % pass->word_size) return 0;
  uint64_t size = LLVMABISizeOfType(pass->layout, type);
  return (uint64_t)offset < size ? (unsigned)((size - (uint64_t)offset) / pass->word_size) : 0;
}

static LLVMValueRef strip_constant_offset(struct pass *pass, LLVMValueRef base, int64_t *offset) {
  for (; LLVMIsAConstantExpr(base) && LLVMGetConstOpcode(base) == LLVMGetElementPtr;
       base = LLVMGetOperand(base, 0)) {
    LLVMTypeRef type = LLVMGetGEPSourceElementType(base);
    for (int i = 1; i < LLVMGetNumOperands(base); i++) {
      int64_t index = 0;
      if (!ir_constant(LLVMGetOperand(base, (unsigned)i), &index)) return base;
      if (i > 1 && LLVMGetTypeKind(type) == LLVMStructTypeKind) {
        *offset += (int64_t)LLVMOffsetOfElement(pass->layout, type, (unsigned)index);
        type = LLVMStructGetTypeAtIndex(type, (unsigned)index);
        continue;
      }
      if (i > 1) type = LLVMGetElementType(type);
      *offset += index * (int64_t)LLVMABISizeOfType(pass->layout, type);
    }
  }
  return base;
}

static bool is_single(LLVMValueRef local) {
  int64_t count = 0;
  return ir_constant(LLVMGetOperand(local, 0), &count) && count == 1;
}

unsigned words_behind(struct pass *pass, LLVMValueRef call, unsigned index) {
  enum { MOST_WORDS_OF_GLOBAL = 32 }; /* the rest is more likely the program's own business */
  LLVMAttributeRef copy = ir_call_attribute(call, index + 1, "byval");
  if (copy)
    return (unsigned)(LLVMABISizeOfType(pass->layout, LLVMGetTypeAttributeValue(copy)) /
                      pass->word_size);
  int64_t offset = 0;
  LLVMValueRef argument = LLVMGetOperand(call, index);
  if (!ir_is_pointer(argument) || ir_call_attribute(call, index + 1, "sret")) return 0;
  LLVMValueRef base = bridge_strip_offset(argument, &offset);
  if (LLVMIsAAllocaInst(base) && is_single(base) && LLVMGetAlignment(base) >= pass->word_size)
    return words_from(pass, LLVMGetAllocatedType(base), offset);
  base = strip_constant_offset(pass, base, &offset);
  if (!LLVMIsAGlobalVariable(base) || LLVMIsGlobalConstant(base) ||
      LLVMGetLinkage(base) == LLVMExternalWeakLinkage || LLVMGetAlignment(base) < pass->word_size)
    return 0;
  unsigned count = words_from(pass, LLVMGlobalGetValueType(base), offset);
  return count < MOST_WORDS_OF_GLOBAL ? count : MOST_WORDS_OF_GLOBAL;
}

LLVMValueRef whole_local(struct pass *pass, LLVMValueRef call, unsigned index) {
  int64_t offset = 0;
  LLVMValueRef argument = LLVMGetOperand(call, index);
  LLVMValueRef local =
      ir_is_pointer(argument) ? LLVMIsAAllocaInst(underlying_object(argument)) : NULL;
  if (!local || LLVMGetAlignment(local) < pass->word_size ||
      ir_call_attribute(call, index + 1, "byval") || ir_call_attribute(call, index + 1, "sret"))
    return NULL;
  /* What alloca() returns has no type. */
  if (!is_single(local)) return local;
  return bridge_strip_offset(argument, &offset) != local &&
                 has_pointers(pass, LLVMGetAllocatedType(local))
             ? local
             : NULL;
}

bool may_have_two_entries(struct pass *pass, LLVMValueRef call) {
  if (returns_twice(call) || LLVMGetInstructionCallConv(call) != LLVMCCallConv) return false;
  if (has_words(pass, LLVMTypeOf(call))) return true;
  for (unsigned i = 0; i < LLVMGetNumArgOperands(call); i++) {
    LLVMValueRef argument = LLVMGetOperand(call, i), global = LLVMIsAGlobalVariable(argument);
    if (ir_is_pointer(argument) && !LLVMIsNull(argument) &&
        !(global && LLVMIsGlobalConstant(global)))
      return true;
  }
  return false;
}

/* An output in memory has a barrier of its own. Old code also writes to an "m" input. */
static bool is_assembly_output(LLVMValueRef call, unsigned index) {
  if (!ir_call_attribute(call, index + 1, "elementtype")) return false;
  if (!LLVMIsAInlineAsm(LLVMGetCalledValue(call))) return true;
  for (unsigned i = 0; i < memory_outputs(call); i++)
    if (LLVMGetOperand(call, i) == LLVMGetOperand(call, index)) return true;
  return false;
}

/* Under moving, even a reader must not meet an old address. LLVM takes a function for a reader by
 * its name, which an everyday one does not prove. */
bool may_expose(struct pass *pass, LLVMValueRef call, unsigned index) {
  if (is_assembly_output(call, index) ||
      (!pass->options.moving && forward_only_reads(call, index) &&
       !is_everyday_name(ir_callee_name(call))))
    return false;
  return words_behind(pass, call, index) || whole_local(pass, call, index) ||
         may_be_scanned(pass, LLVMGetOperand(call, index));
}

void add_words(struct pass *pass, struct words *words, LLVMValueRef value) {
  LLVMTypeRef type = LLVMTypeOf(value);
  if (!has_words(pass, type)) return;
  if (ir_is_pointer(value) || type == pass->word) {
    PUSH(words->list, ir_to_word(pass, value));
  } else if (is_word(pass, type)) {
    add_words(pass, words,
              ir_reinterpret(
                  pass, value,
                  LLVMVectorType(pass->word, LLVMGetIntTypeWidth(type) / 8 / pass->word_size)));
  }
  for (unsigned i = 0; i < part_count(type); i++)
    add_words(pass, words,
              LLVMGetTypeKind(type) == LLVMVectorTypeKind
                  ? LLVMBuildExtractElement(pass->builder, value, ir_word(pass, i), "")
                  : LLVMBuildExtractValue(pass->builder, value, i, ""));
}

void expose_behind(struct pass *pass, LLVMValueRef address, LLVMValueRef count, LLVMValueRef callee,
                   LLVMValueRef name, LLVMValueRef site) {
  LLVMValueRef arguments[] = {callee, LLVMConstNull(pass->pointer), name,
                              site,   ir_to_pointer(pass, address), count};
  ir_call(pass, "tri_rt_enter", pass->pointer, arguments, sizeof arguments / sizeof *arguments);
}

LLVMValueRef return_address(struct pass *pass) {
  LLVMValueRef level = LLVMConstNull(pass->i32);
  return ir_call(pass, "llvm.returnaddress", pass->pointer, &level, 1);
}

LLVMValueRef emit_enter(struct pass *pass, LLVMValueRef function, LLVMValueRef link,
                        LLVMValueRef name, struct words *words) {
  size_t count = words->list.count;
  LLVMValueRef null = LLVMConstNull(pass->pointer);
  LLVMValueRef array = count ? ir_stack_slot(pass, LLVMArrayType2(pass->word, count)) : null;
  for (size_t i = 0; i < count; i++)
    ir_own(pass, LLVMBuildStore(pass->builder, words->list.items[i],
                                ir_offset(pass, array, ir_word(pass, i * pass->word_size))));
  RELEASE(words->list);
  LLVMValueRef arguments[] = {
      function ? function : null, link ? link : null, name, return_address(pass), array,
      ir_word(pass, count)};
  return ir_call(pass, "tri_rt_enter", pass->pointer, arguments,
                 sizeof arguments / sizeof *arguments);
}
