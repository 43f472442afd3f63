// The pass as a library: errors come back as values, and threads do not disturb each other.
//
// RUN: %clang -O1 -pthread %s -I%prefix/include/tricolor -I$(%llvm_config --includedir) \
// RUN:   -L%prefix/lib -Wl,-rpath,%prefix/lib -ltricolor-pass $(%llvm_config --ldflags --libs) -o %t
// RUN: %t 2>&1 | FileCheck %s
//
// It exports its API alone, and its C sources have no variable with static storage.
// RUN: llvm-nm --dynamic --defined-only --just-symbol-name %prefix/lib/libtricolor-pass.so \
// RUN:   | grep -v _ZN4llvm3Any6TypeId | diff - <(printf 'tricolor_%%s\n' config instrument optimize)
// RUN: llvm-objdump -h $(find %prefix/CMakeFiles/tricolor-pass*.dir -name '*.c.o') > %t.sections
// RUN: grep -q ' \.text' %t.sections
// RUN: not grep -E ' \.t?(data|bss)(\.rel|\.rel\.local)? +0*[1-9a-f]' %t.sections
#include <assert.h>
#include <llvm-c/Core.h>
#include <llvm-c/IRReader.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <tricolor-pass.h>

#define TRI_ABI_CONSTANTS_ONLY
#include "../../runtime/abi.h"

#define TRIPLE "target triple = \"x86_64-pc-linux-gnu\"\n"
#define LAYOUT "target datalayout = \"e-m:e-i64:64-n8:16:32:64-S128\"\n"
#define STORE                                                                                      \
  "declare ptr addrspace(1) @tri_alloc(i64)\n"                                                     \
  "define void @store(ptr addrspace(1) %slot) {\n"                                                 \
  "  %value = call ptr addrspace(1) @tri_alloc(i64 16)\n"                                          \
  "  %old = load ptr addrspace(1), ptr addrspace(1) %slot\n"                                       \
  "  store ptr addrspace(1) %old, ptr addrspace(1) %value\n"                                       \
  "  store ptr addrspace(1) %value, ptr addrspace(1) %slot\n"                                      \
  "  ret void\n}\n"
#define PACKED                                                                                     \
  "@packed = external global <{ i8, ptr addrspace(1) }>\n"                                         \
  "declare ptr addrspace(1) @tri_new_from_witness(ptr, i64)\n"                                     \
  "define ptr addrspace(1) @make() {\n"                                                            \
  "  %new = call ptr addrspace(1) @tri_new_from_witness(ptr @packed, i64 1)\n"                     \
  "  ret ptr addrspace(1) %new\n}\n"
#define LOCAL                                                                                      \
  "define i64 @f(i64 %word, i32 %n) {\n  %local = alloca i64\n"                                    \
  "  store i64 %word, ptr %local\n  store i32 %n, ptr %local\n"                                    \
  "  %all = load i64, ptr %local\n  ret i64 %all\n}\n"
#define INVALID "define i32 @f() {\n  %a = add i32 %a, 1\n  ret i32 %a\n}\n"

enum { ROUNDS = 100 };

static void print(LLVMErrorRef error) {
  char *message = error ? LLVMGetErrorMessage(error) : NULL;
  puts(message ? message : "success");
  LLVMDisposeErrorMessage(message);
}

static LLVMModuleRef parse(LLVMContextRef context, const char *ir) {
  LLVMMemoryBufferRef text = LLVMCreateMemoryBufferWithMemoryRangeCopy(ir, strlen(ir), "test");
  LLVMModuleRef module = NULL;
  char *message = NULL;
  LLVMBool unparsed = LLVMParseIRInContext(context, text, &module, &message);
  assert(!unparsed);
  return module;
}

/* Gives the instrumented IR; or prints the error and gives NULL. */
static char *instrument(const char *ir, const char *options) {
  LLVMContextRef context = LLVMContextCreate();
  LLVMModuleRef module = parse(context, ir);
  LLVMErrorRef error = tricolor_instrument(module, options);
  char *result = error ? NULL : LLVMPrintModuleToString(module);
  if (error) print(error);
  LLVMContextDispose(context);
  return result;
}

static void test_errors(void) {
  // CHECK: tricolor: invalid value 'cards' for option 'barrier'; valid values: card,
  instrument(TRIPLE LAYOUT STORE, "barrier=cards");
  // CHECK-NEXT: in function make: tricolor: {{.*}}packed
  instrument(TRIPLE LAYOUT PACKED, NULL);
  // CHECK-NEXT: tricolor: the module has no target triple
  instrument(LAYOUT STORE, NULL);
  // CHECK-NEXT: tricolor: the module has no data layout
  instrument(TRIPLE STORE, NULL);
  // CHECK-NEXT: tricolor: the module is not valid IR: Only PHI nodes
  instrument(TRIPLE LAYOUT INVALID, NULL);
  // CHECK: tricolor: the module is null
  print(tricolor_instrument(NULL, NULL));
}

static void test_config(void) {
  uint32_t config = 0;
  // CHECK-NEXT: success
  print(tricolor_config("moving=on;card-size=128", &config));
  assert(config == TRI_CONFIG(TRI_BARRIER_CARD, 1, 1, TRI_CLEANING_PAUSE, 7));
  // CHECK-NEXT: tricolor: moving=on needs refs=typed
  print(tricolor_config("refs=plain;moving=on", &config));
  // CHECK-NEXT: tricolor: code for collector=foreign does not use tri_attach
  print(tricolor_config("collector=foreign;dirty-function=f", &config));
}

static void test_optimize(void) {
  LLVMContextRef context = LLVMContextCreate();
  LLVMModuleRef module = parse(context, TRIPLE LAYOUT LOCAL);
  // CHECK-NEXT: unknown pass name 'paint'
  print(tricolor_optimize(module, "paint", NULL));
  // CHECK-NEXT: tricolor: the list of passes is null
  print(tricolor_optimize(module, NULL, NULL));
  // CHECK-NEXT: success
  print(tricolor_optimize(module, "default<O2>", NULL));
  /* Only the guard on locals makes the word opaque. */
  char *result = LLVMPrintModuleToString(module);
  assert(!strstr(result, "alloca") && strstr(result, "call i64 asm"));
  LLVMDisposeMessage(result);
  LLVMContextDispose(context);
}

struct job {
  const char *options;
  char *expected;
};

static void *repeat(void *argument) {
  const struct job *job = argument;
  for (int round = 0; round < ROUNDS; round++) {
    char *result = instrument(TRIPLE LAYOUT STORE, job->options);
    assert(result && !strcmp(result, job->expected));
    LLVMDisposeMessage(result);
  }
  return NULL;
}

static void test_threads(void) {
  struct job jobs[] = {{.options = "moving=on"}, {.options = "barrier=yuasa;jit=off"}};
  for (int i = 0; i < 2; i++) jobs[i].expected = instrument(TRIPLE LAYOUT STORE, jobs[i].options);
  assert(strstr(jobs[0].expected, "tri_rt_heal") && strstr(jobs[0].expected, "tri_rt_runs_offset"));
  assert(strstr(jobs[1].expected, "tri_rt_shade") && strstr(jobs[1].expected, "tri_rt_runs@"));

  pthread_t other;
  int failed = pthread_create(&other, NULL, repeat, &jobs[0]);
  assert(!failed);
  repeat(&jobs[1]);
  pthread_join(other, NULL);
  // CHECK-NEXT: threads agree
  puts("threads agree");
}

int main(void) {
  test_errors();
  test_config();
  test_optimize();
  test_threads();
  return 0;
}
