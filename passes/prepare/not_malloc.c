/* An allocator must not look like malloc. LLVM would delete the stores to an object
 * that the program never reads again, though a finalizer may. */
#include "prepare/not_malloc.h"

#include <string.h>

#include "support/allocators.h"
#include "support/collections.h"
#include "support/ir.h"
#include "support/pass.h"

static bool returns_collected_memory(LLVMValueRef function) {
  return ir_starts_with(ir_name(function), "GC_") || ir_starts_with(ir_name(function), "tri_") ||
         ir_has_string_attribute(function, ATTRIBUTE_ALLOCATOR);
}

static void drop_attribute(LLVMValueRef function, unsigned index, const char *name) {
  unsigned kind = LLVMGetEnumAttributeKindForName(name, strlen(name));
  LLVMRemoveEnumAttributeAtIndex(function, index, kind);
  EACH_USE (use, function)
    if (ir_callee(LLVMGetUser(use)) == function)
      LLVMRemoveCallSiteEnumAttribute(LLVMGetUser(use), index, kind);
}

static void drop_malloc_attributes(LLVMValueRef function) {
  drop_attribute(function, LLVMAttributeReturnIndex, "noalias");
  drop_attribute(function, LLVMAttributeFunctionIndex, "allockind");
}

static void allow_tight_cells(struct pass *pass, LLVMValueRef function) {
  LLVMAttributeRef tight =
      LLVMCreateStringAttribute(pass->context, ATTRIBUTE_TIGHT, sizeof ATTRIBUTE_TIGHT - 1, "", 0);
  EACH_USE (use, function)
    if (ir_callee(LLVMGetUser(use)) == function)
      LLVMAddCallSiteAttribute(LLVMGetUser(use), LLVMAttributeFunctionIndex, tight);
}

void expose_allocators(struct pass *pass) {
  struct map wrappers = {0};
  LLVMValueRef first = LLVMGetFirstFunction(pass->module);
  for (LLVMValueRef function = first; function; function = LLVMGetNextFunction(function)) {
    if (!returns_collected_memory(function)) continue;
    map_set(&wrappers, function, true);
    if (!pass->options.past_end && !pass->is_repeat && allocator_named(ir_name(function)))
      allow_tight_cells(pass, function);
    EACH_USE (use, function) {
      LLVMValueRef call = LLVMGetUser(use);
      if (ir_callee(call) == function && ir_is_pointer(call))
        map_set(&wrappers, ir_function_of(call), true);
    }
  }
  for (LLVMValueRef function = first; function; function = LLVMGetNextFunction(function))
    if (map_get(&wrappers, function)) drop_malloc_attributes(function);
  map_release(&wrappers);
}
