// A store that only a finalizer could read survives, though the allocator is declared like malloc.
// RUN: %clang -O2 -S -emit-llvm %s -o - | FileCheck %s --check-prefix=CLANG
// RUN: %tricc -O2 -S -emit-llvm %s -o - | FileCheck %s
// CLANG-NOT: store i32
__attribute__((malloc)) void *GC_malloc(unsigned long size);
void watch_latest(void);

// CHECK-LABEL: @direct(
// CHECK: store i32 41
void direct(unsigned long size) { *(int *)GC_malloc(size) = 41; }

__attribute__((malloc, noinline)) void *wrapper(unsigned long size) {
  void *object = GC_malloc(size);
  watch_latest();
  return object;
}

// CHECK-LABEL: @wrapped(
// CHECK: store i32 42
void wrapped(unsigned long size) { *(int *)wrapper(size) = 42; }
