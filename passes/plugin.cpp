/* Registers the pass with opt, clang and the linker. */
#include <llvm/IR/Module.h>
#include <llvm/Passes/PassBuilder.h>
#include <llvm/Support/CommandLine.h>
#include <llvm/Transforms/Utils/Mem2Reg.h>
#if LLVM_VERSION_MAJOR >= 22
#include <llvm/Plugins/PassPlugin.h>
#else
#include <llvm/Passes/PassPlugin.h>
#endif

#include "pipeline.h"
#include "prepare/sroa_hook.h"

using namespace llvm;

namespace {

cl::list<std::string> flags("tricolor-options", cl::value_desc("NAME=VALUE;..."),
                            cl::desc("Options of the Tricolor barrier pass"));

/* In a standard pipeline the source is taken to be plain C, unless the module says otherwise. */
std::optional<std::string> options_from_flags(Module &module) {
  if (flags.empty() && pipeline_has_recorded_options(wrap(&module))) return std::nullopt;
  std::string options = "refs=plain";
  for (const std::string &flag : flags) options += ";" + flag;
  return options;
}

struct Tricolor : PassInfoMixin<Tricolor> {
  using Body = std::function<void(Module &)>;
  Body body;

  explicit Tricolor(Body body) : body(std::move(body)) {}
  static bool isRequired() { return true; }
  static StringRef name() { return "tricolor"; }
  PreservedAnalyses run(Module &module, ModuleAnalysisManager & /*unused*/) const {
    body(module);
    return PreservedAnalyses::none();
  }
};

pipeline_result run(Module &module, const std::string &stage,
                    const std::optional<std::string> &options) {
  return pipeline_run(wrap(&module), stage.c_str(), options ? options->c_str() : nullptr, nullptr);
}

/* Accepts tricolor and tricolor-STAGE, each with or without <OPTIONS>. */
bool parse_pass(StringRef text, ModulePassManager &passes,
                ArrayRef<PassBuilder::PipelineElement> /*unused*/) {
  auto [name, parameters] = text.split('<');
  std::string stage = "all";
  if (name.consume_front("tricolor-"))
    stage = name.str();
  else if (name != "tricolor")
    return false;
  std::optional<std::string> options;
  if (parameters.consume_back(">")) options = parameters.str();
  if (!pipeline_has_stage(stage.c_str()) || (!options && text.contains('<'))) return false;
  passes.addPass(Tricolor([=](Module &module) { run(module, stage, options); }));
  return true;
}

/* LLVM 19 does not tell the last callback its LTO phase. A pipeline that also ran the first
 * callback is a compile, not a link; and clang sets this flag on a module that it is preparing for
 * LTO, where it stays if that bitcode is compiled again. At -O0 there is nothing to wait for, and a
 * ThinLTO link would call no plugin. */
void add_late_step(ModulePassManager &passes, const char *stage, bool may_defer,
                   const std::shared_ptr<pipeline_result> &early) {
  passes.addPass(Tricolor([=](Module &module) {
    bool defers =
        may_defer && *early != PIPELINE_REPEAT && module.getModuleFlag("EnableSplitLTOUnit");
    if (*early == PIPELINE_FAILED || defers) return;
    if (pipeline_has_recorded_options(wrap(&module))) run(module, stage, std::nullopt);
  }));
}

void refuse_unhooked(Module &module) {
  module.getContext().emitError("tricolor: cannot keep the references in locals whole, because the "
                                "PassBuilder was made without PassInstrumentationCallbacks");
}

void register_callbacks(PassBuilder &builder) {
  bool is_hooked = hook_sroa(builder);
  auto compiling = std::make_shared<bool>(false);
  auto early = std::make_shared<pipeline_result>(PIPELINE_FIRST);
  builder.registerPipelineParsingCallback(parse_pass);
  builder.registerPipelineStartEPCallback([=](ModulePassManager &passes, OptimizationLevel level) {
    *compiling = true;
    passes.addPass(Tricolor(
        [=](Module &module) { *early = run(module, "early", options_from_flags(module)); }));
    if (level == OptimizationLevel::O0) return;
    if (!is_hooked) passes.addPass(Tricolor(refuse_unhooked));
    /* A local whose address is in a pointer variable would have to sit out the first SROA. */
    passes.addPass(createModuleToFunctionPassAdaptor(PromotePass()));
    passes.addPass(Tricolor([=](Module &module) {
      if (*early == PIPELINE_FIRST) run(module, "garbage", std::nullopt);
    }));
  });
  auto isolate = [](ModulePassManager &passes, OptimizationLevel, auto... /*phase*/) {
    passes.addPass(Tricolor([](Module &module) {
      if (pipeline_has_recorded_options(wrap(&module))) run(module, "isolate", std::nullopt);
    }));
  };
  builder.registerPipelineEarlySimplificationEPCallback(isolate);
  builder.registerFullLinkTimeOptimizationEarlyEPCallback(isolate);
  builder.registerOptimizerEarlyEPCallback(
      [=](ModulePassManager &passes, OptimizationLevel level, auto... /*phase*/) {
        if (level != OptimizationLevel::O0) add_late_step(passes, "escape", *compiling, early);
      });
  builder.registerOptimizerLastEPCallback(
      [=](ModulePassManager &passes, OptimizationLevel level, auto... /*phase*/) {
        add_late_step(passes, "last",
                      std::exchange(*compiling, false) && level != OptimizationLevel::O0, early);
      });
  builder.registerFullLinkTimeOptimizationLastEPCallback(
      [=](ModulePassManager &passes, OptimizationLevel level) {
        if (level != OptimizationLevel::O0) add_late_step(passes, "escape", false, early);
        add_late_step(passes, "last", false, early);
      });
}

} // namespace

extern "C" __attribute__((visibility("default"))) PassPluginLibraryInfo llvmGetPassPluginInfo() {
  return {LLVM_PLUGIN_API_VERSION, "tricolor", LLVM_VERSION_STRING, register_callbacks};
}
