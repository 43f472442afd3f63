/* No extension point comes just before each SROA, so this uses the callbacks that LLVM has for
 * instrumentation. They are not meant for changing IR: test/programs/hidden checks each pipeline.
 */
#include "prepare/sroa_hook.h"

#include <llvm/IR/Module.h>
#include <llvm/Passes/PassBuilder.h>
#include <llvm/Passes/StandardInstrumentations.h>
#include <llvm/Transforms/Scalar/SROA.h>

#include "prepare/locals.h"

using namespace llvm;

static Function *function_if_sroa(StringRef pass, const Any &unit) {
  const auto *function = pass == SROAPass::name() ? any_cast<const Function *>(&unit) : nullptr;
  return function ? const_cast<Function *>(*function) : nullptr;
}

bool hook_sroa(PassBuilder &builder) {
  PassInstrumentationCallbacks *hooks = builder.getPassInstrumentationCallbacks();
  if (!hooks) return false;
  auto analyses = std::make_shared<FunctionAnalysisManager *>();
  builder.registerAnalysisRegistrationCallback(
      [=](FunctionAnalysisManager &manager) { *analyses = &manager; });
  hooks->registerBeforeNonSkippedPassCallback([=](StringRef pass, const Any &unit) {
    Function *function = function_if_sroa(pass, unit);
    if (!function || !locals_guard(wrap(function)) || !*analyses) return;
    PreservedAnalyses preserved;
    preserved.preserveSet<CFGAnalyses>();
    (*analyses)->invalidate(*function, preserved);
  });
  hooks->registerAfterPassCallback([](StringRef pass, const Any &unit, const PreservedAnalyses &) {
    if (Function *function = function_if_sroa(pass, unit)) locals_unguard(wrap(function));
  });
  return true;
}

LLVMErrorRef run_hooked_passes(LLVMModuleRef module, const char *passes,
                               LLVMTargetMachineRef machine, const char *attribute) {
  PassInstrumentationCallbacks hooks;
  PassBuilder builder(reinterpret_cast<TargetMachine *>(machine), PipelineTuningOptions(),
                      std::nullopt, &hooks);
  hook_sroa(builder);
  LoopAnalysisManager loops;
  FunctionAnalysisManager functions;
  CGSCCAnalysisManager cycles;
  ModuleAnalysisManager modules;
  builder.registerLoopAnalyses(loops);
  builder.registerFunctionAnalyses(functions);
  builder.registerCGSCCAnalyses(cycles);
  builder.registerModuleAnalyses(modules);
  builder.crossRegisterProxies(loops, functions, cycles, modules);
  OptNoneInstrumentation skips_optnone(false);
  skips_optnone.registerCallbacks(hooks);
  hooks.registerShouldRunOptionalPassCallback([=](StringRef, const Any &unit) {
    const auto *function = any_cast<const Function *>(&unit);
    return !attribute || !function || (*function)->hasFnAttribute(attribute);
  });
  ModulePassManager pipeline;
  if (Error error = builder.parsePassPipeline(pipeline, passes)) return wrap(std::move(error));
  pipeline.run(*unwrap(module), modules);
  return LLVMErrorSuccess;
}
