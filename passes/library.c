/* The API of libtricolor-pass. */
#include <llvm-c/Analysis.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "include/tricolor-pass.h"
#include "pipeline.h"
#include "prepare/sroa_hook.h"
#include "support/options.h"

/* A later option overrides an earlier one, so a host that writes object files can turn it off. */
#define JIT_DEFAULTS "jit=on;"

static char *join(const char *first, const char *second) {
  size_t size = strlen(first) + strlen(second) + 1;
  char *joined = malloc(size);
  if (joined) (void)snprintf(joined, size, "%s%s", first, second);
  return joined;
}

static LLVMErrorRef error_from(const char *first, const char *second) {
  char *message = join(first, second);
  LLVMErrorRef error = LLVMCreateStringError(message ? message : first);
  free(message);
  return error;
}

/* LLVM's analyses may crash on invalid IR, and the target decides which fences are needed. */
static LLVMErrorRef check_module(LLVMModuleRef module) {
  if (!module) return LLVMCreateStringError("tricolor: the module is null");
  if (!*LLVMGetTarget(module))
    return LLVMCreateStringError("tricolor: the module has no target triple");
  if (!*LLVMGetDataLayoutStr(module))
    return LLVMCreateStringError("tricolor: the module has no data layout");
  char *faults = NULL;
  LLVMErrorRef error = LLVMErrorSuccess;
  if (LLVMVerifyModule(module, LLVMReturnStatusAction, &faults))
    error = error_from("tricolor: the module is not valid IR: ", faults);
  LLVMDisposeMessage(faults);
  return error;
}

LLVMErrorRef tricolor_optimize(LLVMModuleRef module, const char *passes,
                               LLVMTargetMachineRef machine) {
  LLVMErrorRef error = check_module(module);
  if (error) return error;
  if (!passes) return LLVMCreateStringError("tricolor: the list of passes is null");
  return run_hooked_passes(module, passes, machine, NULL);
}

LLVMErrorRef tricolor_instrument(LLVMModuleRef module, const char *options) {
  LLVMErrorRef error = check_module(module);
  if (error) return error;
  char *all_options = join(JIT_DEFAULTS, options ? options : "");
  if (!all_options) return LLVMCreateStringError("tricolor: out of memory");
  char *faults = NULL;
  /* The host has done its inlining, so this is the time to remove allocations. */
  static const char *const stages[] = {"early", "garbage", "escape", "last"};
  for (size_t i = 0; !error && i < sizeof stages / sizeof *stages; i++)
    if (pipeline_run(module, stages[i], all_options, &faults) == PIPELINE_FAILED)
      error = LLVMCreateStringError(faults);
  free(faults);
  free(all_options);
  return error;
}

LLVMErrorRef tricolor_config(const char *options, uint32_t *config) {
  struct options parsed;
  char fault[OPTIONS_ERROR_SIZE];
  if (!options_parse(&parsed, options ? options : "", fault))
    return error_from("tricolor: ", fault);
  if (parsed.foreign)
    return LLVMCreateStringError("tricolor: code for collector=foreign does not use tri_attach");
  *config = options_config(&parsed);
  return LLVMErrorSuccess;
}
