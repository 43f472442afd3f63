/* Barriers rely on pauses seeing the stack of every thread that stores references. OpenMP's runtime
 * calls pthread_create out of our sight, so its threads register themselves in the first function
 * of ours that they run. A std::thread does not: many only wait, in calls that a pause would cut
 * short. */
#include "finish/threads.h"

#include <fnmatch.h>

#include "support/build.h"
#include "support/ir.h"
#include "support/options.h"

static bool is_thread_body(LLVMValueRef function) {
  static const char *const patterns[] = {"*.omp_outlined*", ".omp_task_entry.*"};
  for (size_t i = 0; i < sizeof patterns / sizeof *patterns; i++)
    if (fnmatch(patterns[i], ir_name(function), 0) == 0) return true;
  return false;
}

void adopt_threads(struct pass *pass) {
  if (pass->options.foreign) return;
  EACH_FUNCTION (function, pass) {
    if (!is_thread_body(function)) continue;
    LLVMValueRef first = LLVMGetFirstInstruction(LLVMGetEntryBasicBlock(function));
    while (LLVMIsAAllocaInst(first)) first = LLVMGetNextInstruction(first);
    ir_before(pass, first);
    ir_own(pass, ir_call(pass, "tri_rt_adopt_thread", pass->void_type, NULL, 0));
  }
}
