/* Refuses typed code that visibly loses track of an object. It runs before optimisation, so that
 * the same source is refused at every level. */
#include "check/typed.h"

#include <string.h>

#include "support/collections.h"
#include "support/ir.h"
#include "support/pass.h"
#include "support/references.h"

enum { DEPTH = 8 };

/* Whether a plain pointer was cast from a reference, perhaps by way of local variables. */
static bool comes_from_reference(struct pass *pass, LLVMValueRef pointer, struct map *seen,
                                 int depth) {
  if (is_reference_type(pass, LLVMTypeOf(pointer))) return !LLVMIsAConstant(pointer);
  if (!depth) return false;
  if (LLVMIsAGetElementPtrInst(pointer) || LLVMIsAAddrSpaceCastInst(pointer))
    return comes_from_reference(pass, LLVMGetOperand(pointer, 0), seen, depth - 1);
  LLVMValueRef variable =
      LLVMIsALoadInst(pointer) ? LLVMIsAAllocaInst(LLVMGetOperand(pointer, 0)) : NULL;
  if (!variable || map_get(seen, variable)) return false;
  map_set(seen, variable, true);
  /* Only if every assignment says so: a variable may be used for one thing and then another. */
  bool assigned = false;
  EACH_USE (use, variable) {
    LLVMValueRef store = LLVMIsAStoreInst(LLVMGetUser(use));
    if (!store || LLVMIsNull(LLVMGetOperand(store, 0))) continue;
    if (!comes_from_reference(pass, LLVMGetOperand(store, 0), seen, depth - 1)) return false;
    assigned = true;
  }
  return assigned;
}

static bool is_collected(struct pass *pass, LLVMValueRef pointer) {
  struct map seen = {0};
  bool result = comes_from_reference(pass, pointer, &seen, DEPTH);
  map_release(&seen);
  return result;
}

static void check_store(struct pass *pass, LLVMValueRef store) {
  LLVMValueRef value = LLVMGetOperand(store, 0), slot = LLVMGetOperand(store, 1);
  if (ir_is_pointer(value) && !is_reference_type(pass, LLVMTypeOf(value)) &&
      !points_at_root(slot) && !is_opted_out(pass, store) && is_collected(pass, slot) &&
      is_collected(pass, value))
    pass_error(pass, store,
               "a collected object is stored in the heap as a plain pointer, which does not keep "
               "it alive; declare the field with tri_ref, or store the result of tri_pin");
}

static void check_call(struct pass *pass, LLVMValueRef call) {
  static const char *const allocators[] = {"GC_malloc", "GC_realloc", "GC_memalign", "GC_strdup",
                                           "GC_strndup"};
  const char *name = ir_callee_name(call);
  if (is_reference_type(pass, LLVMTypeOf(call)) || strstr(name, "uncollectable")) return;
  for (size_t i = 0; i < sizeof allocators / sizeof *allocators; i++)
    if (ir_starts_with(name, allocators[i]))
      pass_error(pass, call,
                 "%s returns a plain pointer, which under refs=typed does not keep its object "
                 "alive; use tri_new or tri_alloc, or compile with refs=plain",
                 name);
}

void check_typed_code(struct pass *pass) {
  if (!pass->options.typed || pass->options.foreign) return;
  EACH_FUNCTION (function, pass)
    EACH_BLOCK (block, function)
      EACH_INSTRUCTION (instruction, block) {
        if (LLVMIsAStoreInst(instruction)) check_store(pass, instruction);
        if (ir_is_call(instruction)) check_call(pass, instruction);
      }
}
