/* What every file of the runtime uses: attributes, atomics and spans of addresses. */
#ifndef TRICOLOR_BASE_H
#define TRICOLOR_BASE_H

#include "abi.h"

#include <stdbool.h>

#define TRICOLOR_NO_PASS
#include "include/tricolor.h"

#define EXPORT __attribute__((visibility("default")))
/* A program's own function of the wrapped name takes the wrapper's place: see abi.h. */
#define WRAPPER EXPORT __attribute__((weak))
#define INLINE static inline __attribute__((always_inline))
#define NOINLINE __attribute__((noinline))
#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define LENGTH(array) (sizeof(array) / sizeof *(array))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define KIB ((size_t)1 << 10)
#define MIB ((size_t)1 << 20)
#define GIB ((size_t)1 << 30)
#define WORD sizeof(uintptr_t)

/* Many shared words are the program's own, so they cannot be declared _Atomic. */
#define LOAD(place, order) __atomic_load_n(place, __ATOMIC_##order)
#define STORE(place, value, order) __atomic_store_n(place, value, __ATOMIC_##order)
#define FETCH_ADD(place, value, order) __atomic_fetch_add(place, value, __ATOMIC_##order)
#define FETCH_OR(place, value, order) __atomic_fetch_or(place, value, __ATOMIC_##order)
#define CAS(place, expected, value, order)                                                         \
  __atomic_compare_exchange_n(place, expected, value, false, __ATOMIC_##order, __ATOMIC_ACQUIRE)
#define FENCE(order) __atomic_thread_fence(__ATOMIC_##order)
#define COMPILER_FENCE() __atomic_signal_fence(__ATOMIC_SEQ_CST)

INLINE void store_store_fence(void) {
#ifdef __aarch64__
  __asm__ volatile("dmb ishst" : : : "memory");
#else
  COMPILER_FENCE();
#endif
}

/* Keeps a value where a pause will see it, up to this point. */
#define HOLD(value) __asm__ volatile("" : : "r"(value) : "memory")

INLINE uintptr_t align_down(uintptr_t value, size_t unit) { return value & ~(unit - 1); }
INLINE uintptr_t align_up(uintptr_t value, size_t unit) {
  return align_down(value + unit - 1, unit);
}
/* Without a processor flag the built-in would be a call. */
INLINE size_t count_bits(uint64_t bits) {
  bits -= bits >> 1 & UINT64_C(0x5555555555555555);
  bits = (bits & UINT64_C(0x3333333333333333)) + (bits >> 2 & UINT64_C(0x3333333333333333));
  return ((bits + (bits >> 4)) & UINT64_C(0x0f0f0f0f0f0f0f0f)) * UINT64_C(0x0101010101010101) >> 56;
}
INLINE uintptr_t load_word(uintptr_t slot) { return LOAD((uintptr_t *)slot, RELAXED); }

/* The addresses [start, end). */
struct span {
  uintptr_t start, end;
};
INLINE bool contains(struct span span, uintptr_t address) {
  return address >= span.start && address < span.end;
}
typedef void span_visitor(uintptr_t start, uintptr_t end);

#endif
