/* Runs the Tricolor pass without a plugin. Link with -ltricolor-pass and the shared LLVM that it
 * was built for.
 *
 * `options` is what goes between the brackets of opt's -passes='tricolor<...>'; NULL means none.
 * All functions return LLVMErrorSuccess, or an error for LLVMGetErrorMessage. They keep no state,
 * so threads may call them at once, each with an LLVMContext of its own. */
#ifndef TRICOLOR_PASS_H
#define TRICOLOR_PASS_H

#include <llvm-c/Error.h>
#include <llvm-c/TargetMachine.h>
#include <llvm-c/Types.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* Use it in place of LLVMRunPasses: it runs `passes`, such as "default<O2>", but does not let them
 * cut up a reference in a local. The module needs its target triple and data layout. `machine` may
 * be NULL. */
LLVMErrorRef tricolor_optimize(LLVMModuleRef module, const char *passes,
                               LLVMTargetMachineRef machine);

/* Inserts barriers in a module that has its target triple and data layout. Call it after
 * optimising. After an error the module may lack barriers: dispose of it. */
LLVMErrorRef tricolor_instrument(LLVMModuleRef module, const char *options);

/* Gives the word that tri_attach needs for code instrumented with these options. */
LLVMErrorRef tricolor_config(const char *options, uint32_t *config);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif
#endif
