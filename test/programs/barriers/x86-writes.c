// References that x86's own instructions write into an old object survive. Without barriers they
// do not.
//
// REQUIRES: x86_64, native
// DEFINE: %{verify} = env TRICOLOR_OPTIONS=verify=1,mode=incremental %t
// RUN: %tricc -O2 -I%src/runtime --tri-check=on %s -o %t && %{verify}
// RUN: %tricc -O2 -I%src/runtime --tri-barrier=steele %s -o %t && %{verify}
// RUN: %tricc -O2 -I%src/runtime -S -emit-llvm %s -o - | sed -E '/store volatile i8 1, |call void @tri_expose/d' > %t.ll
// RUN: %llc -relocation-model=pic -filetype=obj %t.ll -o %t.o && %tricc %t.o -o %t
// RUN: not --crash %{verify} 0
// RUN: not --crash %{verify} 1
#include "probe.h"

#include <assert.h>
#include <gc.h>
#include <immintrin.h>

#define APART __attribute__((noinline)) static
#define AVX512 __attribute__((target("avx512f,avx512vl")))

enum { SLOTS = 512, SLOT = 300, MAGIC = 0x600d };

APART void masked_bytes(long **slots, long *value) {
  _mm_maskmoveu_si128(_mm_set1_epi64x((long)value), _mm_set_epi64x(0, -1), (char *)(slots + SLOT));
  _mm_sfence();
}

APART void open_array(long **slots, long *value) {
  __asm__("mov %2, %c3(%1)"
          : "=m"(*(long *(*)[])slots)
          : "r"(slots), "r"(value), "i"(SLOT * sizeof value));
}

AVX512 APART void compressed(long **slots, long *value) {
  _mm512_mask_compressstoreu_epi64(slots + SLOT, 0x10, _mm512_set1_epi64((long)value));
}

AVX512 APART void scattered(long **slots, long *value) {
  _mm512_mask_i32scatter_epi64(slots + SLOT + 100, 0x80,
                               _mm256_set_epi32(-100, 0, 0, 0, 0, 0, 0, 0),
                               _mm512_set1_epi64((long)value), sizeof value);
}

/* Two indices, for four values. */
AVX512 APART void scattered_halves(long **slots, long *value) {
  long address = (long)(slots + SLOT);
  _mm_i64scatter_epi32(NULL, _mm_set_epi64x(address + 4, address), _mm_set_epi64x(-1, (long)value),
                       1);
}

AVX512 APART void truncated(long **slots, long *value) {
  _mm_mask_cvtepi64_storeu_epi32(slots + SLOT, 3, _mm_set_epi64x((long)value >> 32, (long)value));
}

/* Every pause scans what a global points at, so the array is further away. */
static long ***volatile *volatile root;

APART void make_array(void) {
  root = GC_MALLOC(sizeof *root);
  *root = GC_MALLOC(sizeof **root);
  **root = GC_MALLOC(SLOTS * sizeof(long *));
}

/* No register may keep the value alive. */
__attribute__((zero_call_used_regs("all"))) APART void write_new(void (*writer)(long **slots,
                                                                                long *value)) {
  long *value = GC_MALLOC(sizeof *value);
  *value = MAGIC;
  writer(**root, value);
  __asm__ volatile(""); /* not a tail call */
}

APART void wipe_stack(void) {
  volatile char below[4096];
  for (unsigned i = 0; i < sizeof below; i++) below[i] = 0;
}

APART void run_minor_cycles(void) {
  wipe_stack();
  for (int i = 0; i < 3; i++) tri_probe_pause(false, SIZE_MAX);
}

APART void check_slots(void) {
  for (int i = 0; i < SLOTS; i++) assert(i == SLOT ? *(**root)[i] == MAGIC : !(**root)[i]);
}

int main(int count, char **arguments) {
  void (*const writers[])(long **, long *) = {masked_bytes, open_array,       compressed,
                                              scattered,    scattered_halves, truncated};
  GC_INIT();
  for (int i = 0; i < (__builtin_cpu_supports("avx512vl") ? 6 : 2); i++) {
    if (count > 1 && i != *arguments[1] - '0') continue;
    make_array();
    run_minor_cycles();
    write_new(writers[i]);
    run_minor_cycles();
    check_slots();
  }
}
