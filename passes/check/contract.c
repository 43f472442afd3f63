/* Refuses a module that plainly does not fit the foreign collector that the options describe. */
#include "check/contract.h"

#include "support/ir.h"
#include "support/options.h"
#include "support/pass.h"
#include "support/references.h"

static void check_function(struct pass *pass, const char *option, const char *name,
                           unsigned parameters) {
  LLVMValueRef function = *name ? LLVMGetNamedFunction(pass->module, name) : NULL;
  LLVMTypeRef type = function ? LLVMGlobalGetValueType(function) : NULL;
  if (*name && LLVMGetNamedGlobal(pass->module, name))
    pass_error(pass, NULL, "%s=%s names a variable, not a function", option, name);
  else if (type && !LLVMIsFunctionVarArg(type) && LLVMCountParamTypes(type) != parameters)
    pass_error(pass, NULL, "%s=%s must have %u parameters, but has %u", option, name, parameters,
               LLVMCountParamTypes(type));
}

static void check_variable(struct pass *pass, const char *option, const char *name) {
  if (*name && LLVMGetNamedFunction(pass->module, name))
    pass_error(pass, NULL, "%s=%s names a function, not a variable", option, name);
}

static bool uses_references(struct pass *pass, LLVMValueRef instruction) {
  for (int i = 0; i < LLVMGetNumOperands(instruction); i++)
    if (is_reference_type(pass, LLVMTypeOf(LLVMGetOperand(instruction, (unsigned)i)))) return true;
  return false;
}

/* Plain C that is taken for typed code loses its barriers, since its pointers count as data. With
 * libtricolor the headers and tri_attach catch that. */
static void check_default_refs(struct pass *pass) {
  bool has_tags = false;
  EACH_FUNCTION (function, pass)
    EACH_BLOCK (block, function)
      EACH_INSTRUCTION (instruction, block) {
        if (uses_references(pass, instruction)) return;
        has_tags |= LLVMGetMetadata(instruction, pass->tbaa_kind) != NULL;
      }
  if (has_tags)
    pass_error(pass, NULL,
               "refs is typed by default, but the module has no pointer in address space %u; give "
               "refs=plain, or refs=typed if it really handles no references",
               pass->options.address_space);
}

void check_contract(struct pass *pass) {
  const struct contract *contract = &pass->options.contract;
  if (!pass->options.foreign) return;
  check_function(pass, "dirty-function", contract->dirty_function, 2);
  check_function(pass, "shade-function", contract->shade_function, 1);
  check_variable(pass, "card-table", contract->card_table);
  check_variable(pass, "marking-flag", contract->marking_flag);
  if (!pass->options.refs_given) check_default_refs(pass);
}
