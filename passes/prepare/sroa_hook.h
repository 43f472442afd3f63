/* Runs the guard on locals round every SROA of an LLVM pipeline, wherever that has one. */
#ifndef TRICOLOR_PREPARE_SROA_HOOK_H
#define TRICOLOR_PREPARE_SROA_HOOK_H

#include <llvm-c/Error.h>
#include <llvm-c/TargetMachine.h>

#ifdef __cplusplus
namespace llvm {
class PassBuilder;
}
/* False if the builder was made without instrumentation callbacks, and so cannot be hooked. */
bool hook_sroa(llvm::PassBuilder &builder);

extern "C" {
#endif

/* Like LLVMRunPasses, with the hook. `machine` may be null. Unless `attribute` is null, it skips
 * the functions that lack it. */
LLVMErrorRef run_hooked_passes(LLVMModuleRef module, const char *passes,
                               LLVMTargetMachineRef machine, const char *attribute);

#ifdef __cplusplus
}
#endif
#endif
