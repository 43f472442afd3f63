/* Whether a word is a pointer is unpredictable, so nothing here branches on the answer.
 *
 * A block made since the extent was read is named only by stores whose cards are still to be
 * harvested. */
#include "mark/gather.h"

#include "heap/heap.h"

static size_t *gather_by_words(const struct span *spans, const struct span *end, size_t *out) {
  uintptr_t base = tri_heap.base, extent = heap_extent();
  for (; spans < end; spans++) {
    uintptr_t slot = spans->start, stop = spans->end;
    do {
      size_t first = load_word(slot) - base, second = load_word(slot + WORD) - base;
      *out = first;
      out += first < extent;
      *out = second;
      out += second < extent;
    } while ((slot += 2 * WORD) < stop);
  }
  return out;
}

#if defined __x86_64__ && !defined __SANITIZE_THREAD__
#include <immintrin.h>

/* An object of up to eight words takes one step, so its size is not predicted either. Each aligned
 * word of a vector is read whole. */
__attribute__((target("avx512f,bmi2,popcnt"))) static size_t *
gather_by_vectors(const struct span *spans, const struct span *end, size_t *out) {
  __m512i base = _mm512_set1_epi64((long long)tri_heap.base);
  __m512i extent = _mm512_set1_epi64((long long)heap_extent());
  for (; spans < end; spans++) {
    uintptr_t slot = spans->start, stop = spans->end;
    do {
      __mmask8 inside = (__mmask8)_bzhi_u32(0xff, (unsigned)(MIN(stop - slot, 64) / WORD));
      __m512i offsets = _mm512_sub_epi64(_mm512_maskz_loadu_epi64(inside, (void *)slot), base);
      __mmask8 found = _mm512_cmplt_epu64_mask(offsets, extent);
      _mm512_storeu_si512(out, _mm512_maskz_compress_epi64(found, offsets));
      out += __builtin_popcount(found);
    } while ((slot += 64) < stop);
  }
  return out;
}

/* Processors without VBMI2 are those that slow their clocks for wide vectors. */
gatherer *tri_gatherer(void) {
  __builtin_cpu_init();
  return __builtin_cpu_supports("avx512vbmi2") ? gather_by_vectors : gather_by_words;
}
#else
gatherer *tri_gatherer(void) { return gather_by_words; }
#endif
