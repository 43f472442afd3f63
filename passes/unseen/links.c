#include "unseen/links.h"

#include "support/build.h"
#include "support/calls.h"
#include "support/ir.h"
#include "support/references.h"
#include "unseen/forward.h"
#include "unseen/targets.h"
#include "unseen/words.h"

#include <stdio.h>
#include <string.h>

bool can_link(struct pass *pass, LLVMValueRef call) {
  static const char *const in_memory[] = {"byval", "inalloca", "preallocated", "swifterror"};
  LLVMValueRef callee = ir_callee(call);
  LLVMTypeRef type = LLVMGetCalledFunctionType(call);
  if (!callee || !*ir_name(callee) || type != LLVMGlobalGetValueType(callee) ||
      LLVMIsFunctionVarArg(type) || returns_twice(call) ||
      LLVMGetInstructionCallConv(call) != LLVMCCallConv)
    return false;
  /* Its caller keeps values in registers that a stub uses. */
  static const char saves_all[] = "no_caller_saved_registers";
  if (ir_has_string_attribute(callee, saves_all) ||
      LLVMGetCallSiteStringAttribute(call, LLVMAttributeFunctionIndex, saves_all,
                                     sizeof saves_all - 1))
    return false;
  for (unsigned i = 0; i < LLVMGetNumArgOperands(call); i++) {
    if (whole_local(pass, call, i)) return false;
    for (size_t j = 0; j < sizeof in_memory / sizeof *in_memory; j++)
      if (ir_call_attribute(call, i + 1, in_memory[j])) return false;
  }
  return true;
}

/* 0 if the argument gives nothing, 1 if it gives itself, or one more than the words that it points
 * at. A variable with no pointers in it gives nothing, where a stray pointer into the stack would.
 */
static unsigned gift_of(struct pass *pass, LLVMValueRef call, unsigned index) {
  LLVMValueRef argument = LLVMGetOperand(call, index);
  if (!may_expose(pass, call, index)) return 0;
  unsigned behind = words_behind(pass, call, index);
  if (behind) return behind + 1;
  return !ir_is_pointer(argument) || !LLVMIsAAllocaInst(underlying_object(argument));
}

/* ---- A stub that leaves the work to the runtime's */

enum { GIFT_BITS = 4, MOST_GIFT = 15, WIDEST_VECTOR = 16 };

static bool is_in_float_register(struct pass *pass, LLVMTypeRef type) {
  switch (LLVMGetTypeKind(type)) {
  case LLVMFloatTypeKind:
  case LLVMDoubleTypeKind: return true;
  case LLVMVectorTypeKind: return LLVMABISizeOfType(pass->layout, type) == WIDEST_VECTOR;
  default: return false;
  }
}

static bool is_in_integer_register(struct pass *pass, LLVMValueRef call, unsigned index) {
  static const char *const special[] = {"inreg", "nest", "swiftself", "swiftasync"};
  LLVMTypeRef type = LLVMTypeOf(LLVMGetOperand(call, index));
  for (size_t i = 0; i < sizeof special / sizeof *special; i++)
    if (ir_call_attribute(call, index + 1, special[i])) return false;
  if (ir_call_attribute(call, index + 1, "sret") && !target_is(pass, "x86_64")) return false;
  return LLVMGetTypeKind(type) == LLVMPointerTypeKind ||
         (LLVMGetTypeKind(type) == LLVMIntegerTypeKind &&
          LLVMGetIntTypeWidth(type) <= 8 * pass->word_size);
}

/* Makes the `gifts` of a struct tri_link; false if that cannot describe the call. */
static bool pack_gifts(struct pass *pass, LLVMValueRef call, bool exposes, uint32_t *gifts) {
  unsigned used = 0, registers = target_is(pass, "x86_64") ? 6 : 8;
  for (unsigned i = 0; i < LLVMGetNumArgOperands(call); i++) {
    unsigned gift = exposes ? gift_of(pass, call, i) : 0;
    if (!gift && is_in_float_register(pass, LLVMTypeOf(LLVMGetOperand(call, i)))) continue;
    if (!is_in_integer_register(pass, call, i) || gift > MOST_GIFT || (gift && used >= registers))
      return false;
    if (gift) *gifts |= gift << GIFT_BITS * used;
    used++;
  }
  return can_use_assembly(pass);
}

static LLVMValueRef add_short_stub(struct pass *pass, const char *name, LLVMValueRef link,
                                   struct target target) {
  static const char x86[] = "lea ${0:c}(%rip), %r11; mov ${1:c}@GOTPCREL(%rip), %r10; "
                            "jmp *tri_rt_link@GOTPCREL(%rip)";
  static const char aarch64[] =
      "hint 34; adrp x9, $0; add x9, x9, :lo12:$0; adrp x10, :got:$1; ldr x10, [x10, "
      ":got_lo12:$1]; "
      "adrp x16, :got:tri_rt_link; ldr x16, [x16, :got_lo12:tri_rt_link]; br x16";
  LLVMValueRef symbols[] = {link, target.code};
  return add_assembly(pass, name, target_is(pass, "x86_64") ? x86 : aarch64, symbols, 2);
}

/* ---- A stub for any other call */

static LLVMValueRef add_long_stub(struct pass *pass, const char *name, LLVMValueRef link,
                                  struct target target, LLVMValueRef model, bool exposes) {
  LLVMValueRef stub = forward_new(ir_callee(model), name);
  struct words words = {0};
  ir_set_string_attribute(pass, stub, ATTRIBUTE_DONE);
  ir_set_attribute(pass, stub, "optsize");
  LLVMPositionBuilderAtEnd(pass->builder, LLVMGetEntryBasicBlock(stub));
  LLVMSetCurrentDebugLocation2(pass->builder, NULL);
  for (unsigned i = 0; exposes && i < LLVMCountParams(stub); i++) {
    unsigned gift = gift_of(pass, model, i);
    if (gift > 1)
      expose_behind(pass, LLVMGetParam(stub, i), ir_word(pass, gift - 1), target.code, target.label,
                    return_address(pass));
    else if (gift)
      add_words(pass, &words, LLVMGetParam(stub, i));
  }
  /* With no words at all, the runtime would let later calls bypass the stub. */
  if (exposes && !words.list.count) PUSH(words.list, ir_word(pass, 0));
  LLVMValueRef call =
      forward_call(pass->builder, emit_enter(pass, target.code, link, target.label, &words));
  LLVMSetTailCallKind(call, LLVMTailCallKindMustTail);
  LLVMBuildRet(pass->builder, LLVMTypeOf(call) == pass->void_type ? NULL : call);
  return stub;
}

/* ---- Links. Each object has its own: one that they shared would be a COMDAT group, and those do
 * not survive `ld -r` followed by making symbols local. */

/* Calls share a link only if its stub would do the same for each. */
static char *name_for(struct pass *pass, LLVMValueRef call, const char *role, bool exposes) {
  size_t size =
      strlen(ir_callee_name(call)) + (size_t)12 * LLVMGetNumArgOperands(call) + SYMBOL_SIZE;
  char *name = allocate_zeroed(size, 1);
  size_t length = (size_t)snprintf(name, size, "%s.%s", ir_callee_name(call), role);
  for (unsigned i = 0; exposes && i < LLVMGetNumArgOperands(call); i++)
    length += (size_t)snprintf(name + length, size - length, ".%u", gift_of(pass, call, i));
  return name;
}

static LLVMValueRef add_link(struct pass *pass, const char *name, LLVMValueRef call, bool exposes) {
  LLVMTypeRef types[] = {pass->pointer, pass->i32, pass->i32};
  uint32_t gifts = 0;
  bool is_short = pack_gifts(pass, call, exposes, &gifts);
  unsigned count = is_short ? 3 : 1;
  LLVMValueRef link = LLVMAddGlobal(
      pass->module, LLVMStructTypeInContext(pass->context, types, count, false), name);
  LLVMSetLinkage(link, LLVMInternalLinkage);
  LLVMSetAlignment(link, pass->word_size);
  struct target target = target_of(pass, ir_callee(call));
  char *stub = name_for(pass, call, "stub", exposes);
  LLVMValueRef distance = LLVMConstSub(LLVMConstPtrToInt(target.label, pass->word),
                                       LLVMConstPtrToInt(link, pass->word));
  LLVMValueRef fields[] = {is_short ? add_short_stub(pass, stub, link, target)
                                    : add_long_stub(pass, stub, link, target, call, exposes),
                           LLVMConstTrunc(distance, pass->i32),
                           LLVMConstInt(pass->i32, gifts, false)};
  LLVMSetInitializer(link, LLVMConstStructInContext(pass->context, fields, count, false));
  free(stub);
  return link;
}

static LLVMValueRef link_of(struct pass *pass, LLVMValueRef call, bool exposes) {
  char *name = name_for(pass, call, "link", exposes);
  LLVMValueRef link = LLVMGetNamedGlobal(pass->module, name);
  if (!link) link = add_link(pass, name, call, exposes);
  free(name);
  return link;
}

/* What the callee's declaration said of its arguments, an indirect call must say itself. */
static void copy_attributes(struct pass *pass, LLVMValueRef call, LLVMValueRef callee) {
  static const char *const promises[] = {"noreturn", "nounwind", "cold"};
  for (size_t i = 0; i < sizeof promises / sizeof *promises; i++)
    if (ir_has_attribute(callee, promises[i])) ir_set_attribute(pass, call, promises[i]);
  for (unsigned index = LLVMAttributeReturnIndex; index <= LLVMCountParams(callee); index++) {
    unsigned count = LLVMGetAttributeCountAtIndex(callee, index);
    LLVMAttributeRef *attributes = (LLVMAttributeRef *)allocate_zeroed(count, sizeof *attributes);
    LLVMGetAttributesAtIndex(callee, index, attributes);
    for (unsigned i = 0; i < count; i++) LLVMAddCallSiteAttribute(call, index, attributes[i]);
    free((void *)attributes);
  }
}

void call_through_link(struct pass *pass, LLVMValueRef call, bool exposes) {
  LLVMValueRef callee = ir_callee(call), link = link_of(pass, call, exposes);
  ir_before(pass, call);
  LLVMValueRef entry = ir_own(pass, LLVMBuildLoad2(pass->builder, pass->pointer, link, ""));
  copy_attributes(pass, call, callee);
  set_callee(call, entry);
}
