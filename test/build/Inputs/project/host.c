/* Uses LLVM, the pass and the runtime, as a JIT does. */
#define TRICOLOR_NO_PASS
#include <llvm-c/Core.h>
#include <tricolor-pass.h>
#include <tricolor.h>

int main(void) {
  uint32_t config;
  LLVMContextDispose(LLVMContextCreate());
  if (tricolor_config("barrier=yuasa", &config)) return 1;
  tri_attach(config, "host");
  return !tri_alloc(1);
}
