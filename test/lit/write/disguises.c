// Each function writes a reference without storing a pointer, and must get a barrier however it is
// compiled. With check=on the static verifier also runs.
// DEFINE: %{check} = %clang -fplugin=%plugin -fpass-plugin=%plugin -mllvm -tricolor-options=check=on \
// DEFINE:   -S -emit-llvm %s -o -
// RUN: %{check} --target=x86_64-linux-gnu -O0 | FileCheck %s
// RUN: %{check} --target=x86_64-linux-gnu -O1 | FileCheck %s
// RUN: %{check} --target=x86_64-linux-gnu -O2 | FileCheck %s --check-prefixes=CHECK,VECTOR
// RUN: %{check} --target=x86_64-linux-gnu -O3 -march=haswell | FileCheck %s --implicit-check-not='call void @llvm.masked.s'
// RUN: %{check} --target=x86_64-linux-gnu -O3 -march=skylake-avx512 | FileCheck %s --implicit-check-not='call void @llvm.masked.s'
// RUN: %{check} --target=aarch64-linux-gnu -O2 -march=armv8-a+sve | FileCheck %s --implicit-check-not='store <vscale'
// RUN: %{check} --target=armv7-linux-gnueabihf -O2 -Wno-atomic-alignment | FileCheck %s
// RUN: for barrier in dijkstra steele yuasa hybrid; do \
// RUN:   %{check} --target=x86_64-linux-gnu -O3 -march=skylake-avx512 -mllvm -tricolor-options=barrier=$barrier \
// RUN:   | opt -passes=verify -disable-output || exit 1; done

typedef __SIZE_TYPE__ size_t;
typedef struct { void *pointer; } Box;
typedef union { double real; void *pointer; } Value;
typedef struct { void *left, *right; } Pair;
typedef struct { void *slots[5]; } Record;
typedef struct { void *slots[200]; } Large;

// CHECK-LABEL: @as_word(
// CHECK: store volatile i8 1
void as_word(Box *to, Box *from) { *to = *from; }

// CHECK-LABEL: @as_double(
// CHECK: store volatile i8 1
void as_double(Value *to, Value *from) { Value held = *from; *to = held; }

// CHECK-LABEL: @as_vector(
// CHECK: store volatile i8 1
void as_vector(Pair *to, Pair *from) { *to = (Pair){from->right, from->left}; }

// CHECK-LABEL: @as_short_copy(
// CHECK: store volatile i8 1
// CHECK-NEXT: @llvm.memcpy
void as_short_copy(Record *to, Record *from) { *to = *from; }

// CHECK-LABEL: @as_long_copy(
// CHECK: @tri_wrap_memcpy(
void as_long_copy(Large *to, Large *from) { *to = *from; }

// CHECK-LABEL: @as_move(
// CHECK: @tri_wrap_memmove(
void as_move(void **slots, size_t size) { __builtin_memmove(slots + 1, slots, size); }

// CHECK-LABEL: @as_bytes(
// CHECK: store volatile i8 1
void as_bytes(char *a, char *b, size_t size) {
  for (char byte; size--; *b++ = byte) byte = *a, *a++ = *b;
}

// CHECK-LABEL: @as_atomic_store(
// CHECK: store volatile i8 1
// CHECK-NEXT: store atomic
void as_atomic_store(void **slot, void *value) { __atomic_store_n(slot, value, __ATOMIC_RELEASE); }

// CHECK-LABEL: @as_exchange(
// CHECK: store volatile i8 1
// CHECK-NEXT: atomicrmw xchg
void as_exchange(void **slot, void *value, int *seen) { *seen = !__atomic_exchange_n(slot, value, __ATOMIC_SEQ_CST); }

// CHECK-LABEL: @as_compare_and_swap(
// CHECK: store volatile i8 1
// CHECK-NEXT: cmpxchg
int as_compare_and_swap(void **slot, void *value) { return __sync_bool_compare_and_swap(slot, 0, value); }

// CHECK-LABEL: @as_library_atomic(
// CHECK: store volatile i8 1
// CHECK-NEXT: call void @__atomic_store(
#pragma clang diagnostic ignored "-Watomic-alignment"
void as_library_atomic(Record *to, Record *from) { __atomic_store(to, from, __ATOMIC_SEQ_CST); }

// CHECK-LABEL: @as_assembly(
// CHECK: store volatile i8 1
// CHECK-NEXT: asm "// somewhere"
// CHECK-NEXT: asm sideeffect "", "X"
void as_assembly(void **slot, void *value) { __asm__("// somewhere" : "=m"(*slot) : "r"(value)); }

// CHECK-LABEL: @as_masked_store(
// CHECK: store volatile i8 1
void as_masked_store(void **restrict to, void **restrict from, size_t count) {
  for (size_t i = 0; i < count; i++)
    if (from[i]) to[i] = from[i];
}

// CHECK-LABEL: @as_scatter(
// CHECK: store volatile i8 1
void as_scatter(void **restrict to, void **restrict from, long *restrict index, size_t count) {
  for (size_t i = 0; i < count; i++) to[index[i]] = from[i];
}

// CHECK-LABEL: @as_filling_loop(
// CHECK: store volatile i8 1
// VECTOR: @tri_rt_open_range.thunk(
// VECTOR: store <2 x ptr>
// VECTOR-NOT: store volatile
// VECTOR: store <2 x ptr>
void as_filling_loop(void **slots, void *value, size_t count) {
  for (size_t i = 0; i < count; i++) slots[i] = value;
}
