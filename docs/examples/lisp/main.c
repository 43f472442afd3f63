/* The host: optimises and instruments the module, has LLJIT compile it, and runs it. */
#include "lisp.h"

/* The pass never sees this file, which neither loads nor stores a reference. */
#define TRICOLOR_NO_PASS
#include <tricolor-pass.h>
#include <tricolor.h>

#include <err.h>
#include <llvm-c/IRReader.h>
#include <llvm-c/LLJIT.h>
#include <llvm/Config/llvm-config.h>

static void check(LLVMErrorRef error) {
  if (error) errx(1, "%s", LLVMGetErrorMessage(error));
}

static LLVMModuleRef load_prelude(LLVMContextRef context, const char *path) {
  LLVMMemoryBufferRef text;
  LLVMModuleRef module;
  char *message;
  if (LLVMCreateMemoryBufferWithContentsOfFile(path, &text, &message) ||
      LLVMParseIRInContext(context, text, &module, &message))
    errx(1, "%s: %s", path, message);
  return module;
}

static struct form *load_program(const char *path) {
  FILE *input = fopen(path, "r");
  if (!input) err(1, "%s", path);
  struct form *program = read_program(input);
  if (ferror(input)) err(1, "%s", path);
  fclose(input);
  return program;
}

static void add_program(LLVMOrcLLJITRef jit, const char *prelude, const struct form *program,
                        const char *options) {
#if LLVM_VERSION_MAJOR >= 21
  LLVMContextRef context = LLVMContextCreate();
  LLVMOrcThreadSafeContextRef owner = LLVMOrcCreateNewThreadSafeContextFromLLVMContext(context);
#else
  LLVMOrcThreadSafeContextRef owner = LLVMOrcCreateNewThreadSafeContext();
  LLVMContextRef context = LLVMOrcThreadSafeContextGetContext(owner);
#endif
  LLVMModuleRef module = load_prelude(context, prelude);
  LLVMSetTarget(module, LLVMOrcLLJITGetTripleString(jit));
  LLVMSetDataLayout(module, LLVMOrcLLJITGetDataLayoutStr(jit));
  compile_program(module, program);

  check(tricolor_optimize(module, "default<O2>",
                          NULL)); /* first, so that barriers do not hinder it */
  check(tricolor_instrument(module, options));

  check(LLVMOrcLLJITAddLLVMIRModule(jit, LLVMOrcLLJITGetMainJITDylib(jit),
                                    LLVMOrcCreateNewThreadSafeModule(module, owner)));
  LLVMOrcDisposeThreadSafeContext(owner);
}

static uintptr_t address_of(LLVMOrcLLJITRef jit, const char *prefix, const char *name) {
  char symbol[sizeof GLOBAL_PREFIX + MAX_NAME];
  snprintf(symbol, sizeof symbol, "%s%s", prefix, name);
  LLVMOrcExecutorAddress address;
  check(LLVMOrcLLJITLookup(jit, &address, symbol));
  return address;
}

static void add_root(const void *start, size_t size) {
  if (tri_add_roots(start, size)) errx(1, "no memory for another root");
}

/* The collector finds the globals of what the dynamic linker loaded, but not those of a JIT. */
static void for_each_global(LLVMOrcLLJITRef jit, const struct form *program,
                            void (*visit)(const void *start, size_t size)) {
  for (; program; program = program->next)
    if (defined_name(program))
      visit((void *)address_of(jit, GLOBAL_PREFIX, defined_name(program)), sizeof(void *));
}

int main(int argc, char **argv) {
  if (argc != 3 && argc != 4) errx(2, "usage: lisp PRELUDE.ll PROGRAM.lisp [PASS-OPTIONS]");
  const char *options = argc == 4 ? argv[3] : "";
  struct form *program = load_program(argv[2]);

  /* LLJIT's C API runs no constructors, so the host says how the code is compiled. */
  uint32_t config;
  check(tricolor_config(options, &config));
  tri_attach(config, argv[2]);

  LLVMOrcLLJITRef jit;
  LLVMInitializeNativeTarget();
  LLVMInitializeNativeAsmPrinter();
  LLVMInitializeNativeAsmParser(); /* barriers hold addresses with inline assembly */
  check(LLVMOrcCreateLLJIT(&jit, NULL));
  add_program(jit, argv[1], program, options);

  for_each_global(jit, program, add_root);
  ((void *(*)(void *))address_of(jit, "", ENTRY_NAME))(NULL);
  for_each_global(jit, program, tri_remove_roots);

  check(LLVMOrcDisposeLLJIT(jit));
  free_forms(program);
  return 0;
}
