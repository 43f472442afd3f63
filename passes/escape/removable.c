#include "escape/removable.h"

#include <string.h>

#include "support/allocators.h"
#include "support/bridge.h"
#include "support/build.h"
#include "support/ir.h"

#define METADATA_STAY "tricolor.stay"

// clang-format off
static const struct { const char *rule, *reason; } stays[STAYS] = {
    [STAY_SIZE] = {"size", "its size is not a constant, or is too large"},
    [STAY_ALLOCATOR] = {"allocator", "the call may do more than give zeroed memory"},
    [STAY_FUNCTION] = {"frame-kind", "this function's frame cannot hold objects"},
    [STAY_GARBAGE] = {"garbage", "the program may allocate it in order to cause collections"},
    [STAY_STORED] = {"stored", "it is stored in a global, or in an object that stays"},
    [STAY_RETURNED] = {"returned", "the function returns it"},
    [STAY_PASSED] = {"passed", "it is given to code that may keep it"},
    [STAY_ADDRESS] = {"address", "its address is used as something other than a pointer"},
    [STAY_ACCESS] = {"access", "an access is volatile, atomic or outside the object"},
    [STAY_OVERLAP] = {"overlap", "objects from earlier trips of a loop may still be in use"},
    [STAY_WALKED] = {"walked", "code may walk on from it, and a slot would keep all that it passes"},
    [STAY_REENTRY] = {"reentry", "it changes after a call that a continuation may return from again"},
    [STAY_FRAME] = {"frame-size", "the frame has no more room for objects"},
    [STAY_BUDGET] = {"budget", "the function is too large to analyse"},
};
// clang-format on

static bool is_promised(struct pass *pass, LLVMValueRef callee) {
  return ir_has_string_attribute(callee, ATTRIBUTE_REMOVABLE) ||
         options_list_has(pass->options.removable, ir_name(callee));
}

bool allocates(struct pass *pass, LLVMValueRef value) {
  struct allocation allocation;
  return ir_callee(value) && ir_is_pointer(value) &&
         (is_allocation(pass, value, &allocation) || is_promised(pass, ir_callee(value)));
}

/* Only a layout shows where a fat pointer leads; a stack has none. */
static bool may_hold_fat(LLVMValueRef call) {
  enum { WORDS_FIELD = 5 };
  if (!ir_starts_with(ir_callee_name(call), "tri_rt_new")) return false;
  LLVMValueRef layout = LLVMGetInitializer(LLVMGetOperand(call, 0));
  LLVMValueRef words = LLVMGetAggregateElement(layout, WORDS_FIELD);
  if (!words) return true;
  for (unsigned i = 0; i < LLVMGetArrayLength2(LLVMTypeOf(words)); i++)
    if (LLVMConstIntGetZExtValue(LLVMGetAggregateElement(words, i)) >= TRI_WORD_FAT) return true;
  return false;
}

static bool is_wanted_garbage(LLVMValueRef call) {
  return LLVMGetCallSiteStringAttribute(call, LLVMAttributeFunctionIndex, ATTRIBUTE_GARBAGE,
                                        sizeof ATTRIBUTE_GARBAGE - 1);
}

enum stay check_removable(struct pass *pass, LLVMValueRef call, uint64_t *size) {
  LLVMValueRef callee = ir_callee(call);
  struct allocation allocation;
  bool promised = is_promised(pass, callee);
  bool ours = !promised && !pass->options.foreign && is_allocation(pass, call, &allocation) &&
              allocation.blank;
  if ((!promised && !ours) ||
      (LLVMIsACallInst(call) && LLVMGetTailCallKind(call) == LLVMTailCallKindMustTail))
    return STAY_ALLOCATOR;
  int64_t bytes = ours ? allocation.size : promised_size(call);
  if (bytes < 0 || bytes > LARGEST_REMOVED) return STAY_SIZE;
  if (ours && may_hold_fat(call)) return STAY_ALLOCATOR;
  *size = (uint64_t)bytes;
  return is_wanted_garbage(call) ? STAY_GARBAGE : STAY_NOT;
}

static unsigned stay_kind(struct pass *pass) {
  return LLVMGetMDKindIDInContext(pass->context, METADATA_STAY, sizeof METADATA_STAY - 1);
}

void note_stay(struct pass *pass, LLVMValueRef call, enum stay stay) {
  if (pass->wants_remarks)
    LLVMSetMetadata(call, stay_kind(pass), ir_string_node(pass, stays[stay].rule));
}

void explain_removal(struct pass *pass, LLVMValueRef call, bool is_scalar) {
  if (!pass->wants_remarks) return;
  bridge_remark(call, "allocation", "removed", is_scalar ? "scalar" : "stack-slot",
                is_scalar ? "the object never escapes, and its fields become local variables"
                          : "the object never escapes, and lives in the frame");
}

static void explain_stay(struct pass *pass, LLVMValueRef call) {
  const char *rule = ir_node_string(LLVMGetMetadata(call, stay_kind(pass)), 0);
  if (!rule) return;
  for (int stay = STAY_NOT + 1; stay < STAYS; stay++)
    if (!strcmp(rule, stays[stay].rule))
      bridge_remark(call, "allocation", "kept", rule, stays[stay].reason);
  LLVMSetMetadata(call, stay_kind(pass), NULL);
}

void explain_allocations(struct pass *pass) {
  if (!pass->wants_remarks) return;
  EACH_FUNCTION (function, pass)
    EACH_BLOCK (block, function)
      EACH_INSTRUCTION (instruction, block)
        if (ir_is_call(instruction)) explain_stay(pass, instruction);
}
