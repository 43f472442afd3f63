/* The entry points that the plugin and the JIT library share. */
#ifndef TRICOLOR_PIPELINE_H
#define TRICOLOR_PIPELINE_H

#include <llvm-c/Core.h>
#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

enum pipeline_result {
  PIPELINE_FAILED,
  PIPELINE_FIRST,
  PIPELINE_REPEAT, /* the pass had seen the module before */
};

/* Runs one stage, or a group of them:
 *   "early"  before optimisation: records the options in the module, and reads what would be lost
 *   "last"   after optimisation: everything else
 *   "all"    both
 * `options` is "NAME=VALUE;...", or null for those recorded in the module. After an error
 * the module must not be run. If `errors` is null, errors go to the context's diagnostic
 * handler; else `*errors` receives null or their text, which the caller frees. */
enum pipeline_result pipeline_run(LLVMModuleRef module, const char *stage, const char *options,
                                  char **errors);

bool pipeline_has_stage(const char *stage);
bool pipeline_has_recorded_options(LLVMModuleRef module);

#ifdef __cplusplus
}
#endif
#endif
