// Writes and reads whose reach the pass cannot tell are errors, never taken for roots.
// DEFINE: %{refuse} = not %tricc -O2 -g -S %s -o %t.s
// Only libtricolor can expose an object instead.
// RUN: %{refuse} --target=x86_64-linux-gnu -DX86 --tri-collector=foreign,dirty-function=f 2>&1 \
// RUN:   | FileCheck %s --check-prefix=X86
// RUN: %{refuse} --target=x86_64-linux-gnu -mavx2 -DREADS --tri-refs=typed --tri-moving=on 2>&1 \
// RUN:   | FileCheck %s --check-prefix=READS
// RUN: %{refuse} --target=aarch64-linux-gnu -march=armv8-a+sve -DSVE 2>&1 \
// RUN:   | FileCheck %s --check-prefix=SVE
// RUN: %{refuse} --target=x86_64-linux-gnu -DJUMP --tri-barrier=steele 2>&1 \
// RUN:   | FileCheck %s --check-prefix=JUMP
// RUN: %tricc -O2 -S %s -o - --target=x86_64-linux-gnu -DJUMP | FileCheck %s --check-prefix=BEFORE
typedef long long Four __attribute__((vector_size(32)));

#ifdef X86
void open_array(void **to) {
  // X86: unknown-reach.c:[[@LINE+1]]:{{.*}}error: {{.*}}which bytes this call writes
  __asm__ volatile("" : "=m"(*(void *(*)[])to));
}
#endif

#ifdef JUMP
// BEFORE: movb $1, 1879048192(
// BEFORE: jmp
int store_and_jump(void **slot, void *value) {
  // JUMP: unknown-reach.c:[[@LINE+1]]:{{.*}}error: {{.*}}jumps of an asm goto
  __asm__ goto("mov %1, %0; jmp %l[out]" : "=m"(*slot) : "r"(value) : : out);
  return 0;
out:
  return 1;
}
#endif

#ifdef READS
Four gather(Four slots) {
  // READS: unknown-reach.c:[[@LINE+1]]:{{.*}}error: {{.*}}gather{{.*}} may load references
  return __builtin_ia32_gatherq_q256(slots, (void *)0, slots, ~(Four){0}, 1);
}

struct triple {
  __attribute__((address_space(1))) void *references[3];
} copy;

void load_atomically(struct triple *from) {
  // READS: unknown-reach.c:[[@LINE+1]]:{{.*}}error: {{.*}}__atomic_load may load references
  __atomic_load(from, &copy, __ATOMIC_SEQ_CST);
}
#endif

#ifdef SVE
#include <arm_sve.h>
void scatter(svbool_t active, svuint64_t slots, svuint64_t values) {
  // SVE: unknown-reach.c:[[@LINE+1]]:{{.*}}error: {{.*}}addresses that are integers
  svst1_scatter_u64base_u64(active, slots, values);
}
#endif
