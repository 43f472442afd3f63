/* Recognises the calls that return a new object. */
#include <string.h>

#include "plan.h"

static const struct known_allocator {
  const char *name;
  bool leaf;
  bool takes_size;
} known_allocators[] = {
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
  for (size_t i = 0; i < sizeof known_allocators / sizeof *known_allocators; i++) {
    if (strcmp(name, known_allocators[i].name) != 0) continue;
    allocation->leaf = known_allocators[i].leaf;
    if (known_allocators[i].takes_size) *size = constant_argument(call, 0);
    return true;
  }
  return false;
}

static bool is_listed(const char *list, const char *name) {
  while (*list) {
    size_t length = strcspn(list, "+,");
    if (length && length == strlen(name) && !strncmp(list, name, length)) return true;
    list += length + (list[length] != 0);
  }
  return false;
}

bool is_allocation(struct plan *plan, LLVMValueRef value, struct allocation *allocation) {
  LLVMValueRef callee = ir_callee(value);
  if (!callee || !ir_is_pointer(value)) return false;
  const char *name = ir_name(callee);
  int64_t size = UNKNOWN_SIZE;
  *allocation = (struct allocation){.blank = true};
  if (is_listed(plan->contract->allocators, name)) {
    size = constant_argument(value, 0);
  } else if (ir_has_string_attribute(callee, ATTRIBUTE_ALLOCATOR)) {
    allocation->blank = false;
    size = declared_size(value);
  } else if (plan->pass->options.foreign || !LLVMIsDeclaration(callee) ||
             !is_from_libtricolor(value, name, allocation, &size)) {
    return false;
  }
  allocation->small = size >= 0 && size <= plan->contract->small;
  return true;
}
