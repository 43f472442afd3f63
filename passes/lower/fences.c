/* The weakest instruction that gives each order on each target. */
#include "lower/fences.h"

#include "support/build.h"
#include "support/pass.h"

/* LLVM's weakest fence, release, orders earlier loads too: dmb ish, or fence rw,w. */
static void emit_store_store(struct pass *pass) {
  enum { INNER_SHAREABLE_STORES = 10 };
  LLVMValueRef ishst = LLVMConstInt(pass->i32, INNER_SHAREABLE_STORES, false);
  if (target_is(pass, "aarch64") || target_is(pass, "arm64"))
    ir_own(pass, ir_call(pass, "llvm.aarch64.dmb", pass->void_type, &ishst, 1));
  else if (target_is(pass, "armv7") || target_is(pass, "thumbv7") || target_is(pass, "armv8"))
    ir_own(pass, ir_call(pass, "llvm.arm.dmb", pass->void_type, &ishst, 1));
  else if (target_is(pass, "riscv"))
    ir_asm(pass, "fence w, w");
  else
    ir_own(pass, LLVMBuildFence(pass->builder, LLVMAtomicOrderingRelease, false, ""));
}

void emit_fence(struct pass *pass, enum fence fence) {
  if (fence == FENCE_STORE_STORE)
    emit_store_store(pass);
  else
    ir_own(pass, LLVMBuildFence(pass->builder, LLVMAtomicOrderingSequentiallyConsistent,
                                fence == FENCE_COMPILER, ""));
}
