// JIT code gives an old object to its host, which has no barriers and stores a new object in it.
//
// RUN: %clang -O1 -rdynamic %s -I%prefix/include/tricolor -I$(%llvm_config --includedir) \
// RUN:   -L%prefix/lib -Wl,-rpath,%prefix/lib -ltricolor-pass -ltricolor \
// RUN:   $(%llvm_config --ldflags --libs) -o %t
// RUN: export TRICOLOR_OPTIONS=verify=1,stress=500
// RUN: %t ''
//
// It is the call that is covered: if the function is declared harmless, the object is lost.
// RUN: not --crash %t harmless=host_store 2>&1 | grep 'lost object'
#define TRICOLOR_NO_PASS
#include <assert.h>
#include <llvm-c/Core.h>
#include <llvm-c/IRReader.h>
#include <llvm-c/LLJIT.h>
#include <stdio.h>
#include <string.h>
#include <tricolor-pass.h>
#include <tricolor.h>

void tri_rt_forget_functions(void);

static const char program[] = "declare ptr @tri_alloc(i64)\n"
                              "declare void @host_store(ptr, ptr)\n"
                              "define void @extend(ptr %holder) {\n"
                              "  %old = load ptr, ptr %holder\n"
                              "  %new = call ptr @tri_alloc(i64 24)\n"
                              "  store ptr %new, ptr %new\n"
                              "  call void @host_store(ptr %old, ptr %new)\n"
                              "  ret void\n"
                              "}\n"
                              "@list = external global ptr\n"
                              "define void @grow(ptr %unused) {\n"
                              "  %rest = load ptr, ptr @list\n"
                              "  %new = call ptr @tri_alloc(i64 24)\n"
                              "  store ptr %rest, ptr %new\n"
                              "  store ptr %new, ptr @list\n"
                              "  ret void\n"
                              "}\n";

typedef void step(void **);

void host_store(void **object, void *value) { object[1] = value; }

static void check(LLVMErrorRef error) {
  if (error) puts(LLVMGetErrorMessage(error));
  assert(!error);
}

static LLVMOrcLLJITRef compile(const char *options) {
  LLVMOrcLLJITRef jit;
  LLVMInitializeNativeTarget();
  LLVMInitializeNativeAsmPrinter();
  LLVMInitializeNativeAsmParser();
  check(LLVMOrcCreateLLJIT(&jit, NULL));
  LLVMModuleRef module;
  LLVMMemoryBufferRef text =
      LLVMCreateMemoryBufferWithMemoryRangeCopy(program, strlen(program), "");
  assert(!LLVMParseIRInContext(LLVMContextCreate(), text, &module, NULL));
  LLVMSetTarget(module, LLVMOrcLLJITGetTripleString(jit));
  LLVMSetDataLayout(module, LLVMOrcLLJITGetDataLayoutStr(jit));
  check(tricolor_instrument(module, options));
  check(LLVMOrcLLJITAddLLVMIRModule(
      jit, LLVMOrcLLJITGetMainJITDylib(jit),
      LLVMOrcCreateNewThreadSafeModule(module, LLVMOrcCreateNewThreadSafeContext())));
  return jit;
}

static step *find(LLVMOrcLLJITRef jit, const char *name) {
  LLVMOrcExecutorAddress address;
  check(LLVMOrcLLJITLookup(jit, &address, name));
  return (step *)address;
}

void *list;

int main(int count, char **arguments) {
  assert(count == 2);
  char options[100];
  uint32_t config;
  snprintf(options, sizeof options, "refs=plain;%s", arguments[1]);
  check(tricolor_config(options, &config));
  tri_attach(config, "host");
  LLVMOrcLLJITRef jit = compile(options);
  step *grow = find(jit, "grow"), *extend = find(jit, "extend");

  for (int i = 0; i < 2000; i++) grow(NULL);
  tri_collect();
  tri_collect();
  for (void **link = &list; *link; link = *link) extend(link);
  tri_collect();
  for (void **node = list; node; node = *node) assert(*(void **)node[1] == node[1]);

  tri_rt_forget_functions();
  check(LLVMOrcDisposeLLJIT(jit));
}
