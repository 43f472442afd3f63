#include "support/allocators.h"

#include <string.h>

#include "support/ir.h"
#include "support/options.h"
#include "support/pass.h"

static const struct allocator allocators[] = {
    {"tri_alloc", false, true},
    {"tri_alloc_leaf", true, true},
    {"GC_malloc", false, true},
    {"GC_malloc_atomic", true, true},
    {"GC_malloc_stubborn", false, true},
    {"GC_malloc_ignore_off_page", false, true},
    {"GC_malloc_atomic_ignore_off_page", true, true},
    {"GC_strdup", true, false},
    {"GC_strndup", true, false},
};

const struct allocator *allocator_named(const char *name) {
  for (size_t i = 0; i < sizeof allocators / sizeof *allocators; i++)
    if (!strcmp(name, allocators[i].name)) return &allocators[i];
  return NULL;
}

enum { UNKNOWN_SIZE = -1, LARGEST_FACTOR = 1 << 30 };

static int64_t constant_argument(LLVMValueRef call, unsigned index) {
  int64_t value = 0;
  bool known = index < LLVMGetNumArgOperands(call) &&
               ir_constant(LLVMGetOperand(call, index), &value) && value >= 0 &&
               value <= LARGEST_FACTOR;
  return known ? value : UNKNOWN_SIZE;
}

/* allocsize packs two argument indices; a second of all ones is absent. */
static int64_t declared_size(LLVMValueRef call) {
  LLVMAttributeRef attribute = ir_call_attribute(call, LLVMAttributeFunctionIndex, "allocsize");
  if (!attribute) return UNKNOWN_SIZE;
  uint64_t packed = LLVMGetEnumAttributeValue(attribute);
  int64_t size = constant_argument(call, (unsigned)(packed >> 32));
  int64_t count = (uint32_t)packed == UINT32_MAX ? 1 : constant_argument(call, (uint32_t)packed);
  return size < 0 || count < 0 ? UNKNOWN_SIZE : size * count;
}

/* The optimiser may drop a local function's arguments. */
int64_t promised_size(LLVMValueRef call) {
  if (ir_call_attribute(call, LLVMAttributeFunctionIndex, "allocsize")) return declared_size(call);
  bool is_local = LLVMGetLinkage(ir_callee(call)) == LLVMInternalLinkage ||
                  LLVMGetLinkage(ir_callee(call)) == LLVMPrivateLinkage;
  return is_local ? UNKNOWN_SIZE : constant_argument(call, 0);
}

/* Reads head_size and element_size from a struct tri_layout. */
static int64_t size_from_layout(LLVMValueRef call, int64_t elements) {
  LLVMValueRef global = LLVMIsAGlobalVariable(LLVMGetOperand(call, 0));
  LLVMValueRef layout = global ? LLVMGetInitializer(global) : NULL;
  int64_t head = 0, element = 0;
  if (!layout || !LLVMIsAConstantStruct(layout) || LLVMGetNumOperands(layout) < 3 ||
      !ir_constant(LLVMGetOperand(layout, 1), &head) ||
      !ir_constant(LLVMGetOperand(layout, 2), &element) || elements < 0 || element > LARGEST_FACTOR)
    return UNKNOWN_SIZE;
  return head + elements * element;
}

static bool is_from_libtricolor(LLVMValueRef call, const char *name, struct allocation *allocation,
                                int64_t *size) {
  if (!LLVMGetNumArgOperands(call)) return false;
  if (!strcmp(name, "tri_rt_new") || !strcmp(name, "tri_rt_new_one")) {
    *size = size_from_layout(call, strcmp(name, "tri_rt_new") ? 1 : constant_argument(call, 1));
    return true;
  }
  /* With any other first argument it may return that object, which may be old. */
  if (!strcmp(name, "GC_realloc") && LLVMIsNull(LLVMGetOperand(call, 0))) {
    *size = constant_argument(call, 1);
    return true;
  }
  const struct allocator *allocator = allocator_named(name);
  if (!allocator) return false;
  allocation->leaf = allocator->leaf;
  if (allocator->takes_size) *size = constant_argument(call, 0);
  return true;
}

bool is_allocation(struct pass *pass, LLVMValueRef value, struct allocation *allocation) {
  LLVMValueRef callee = ir_callee(value);
  if (!callee || !ir_is_pointer(value)) return false;
  const char *name = ir_name(callee);
  int64_t size = UNKNOWN_SIZE;
  *allocation = (struct allocation){.blank = true};
  if (options_list_has(pass->options.contract.allocators, name)) {
    size = constant_argument(value, 0);
  } else if (ir_has_string_attribute(callee, ATTRIBUTE_ALLOCATOR)) {
    allocation->blank = false;
    size = declared_size(value);
  } else if (pass->options.foreign || !LLVMIsDeclaration(callee) ||
             !is_from_libtricolor(value, name, allocation, &size)) {
    return false;
  }
  allocation->size = size;
  allocation->small = size >= 0 && size <= pass->options.contract.small;
  return true;
}

/* Goes by the call's own type, which an old-style declaration does not give. */
const struct allocator *inline_allocator(LLVMValueRef call, size_t *size) {
  int64_t constant = 0;
  if (!LLVMIsACallInst(call) || !ir_callee(call) || !LLVMIsDeclaration(ir_callee(call)) ||
      !ir_is_pointer(call) || LLVMGetNumArgOperands(call) != 1 ||
      !ir_constant(LLVMGetOperand(call, 0), &constant) || constant < 0 ||
      constant > TRI_INLINE_MAX || LLVMGetTailCallKind(call) == LLVMTailCallKindMustTail)
    return NULL;
  const struct allocator *allocator = allocator_named(ir_callee_name(call));
  *size = (size_t)constant;
  return allocator && allocator->takes_size ? allocator : NULL;
}
