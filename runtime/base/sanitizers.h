/* What the runtime, which is not instrumented, tells the sanitizer that a program may have. */
#ifndef TRICOLOR_BASE_SANITIZERS_H
#define TRICOLOR_BASE_SANITIZERS_H

#include "base/base.h"

// NOLINTBEGIN(bugprone-reserved-identifier)
#define IF_LINKED __attribute__((weak, visibility("default")))
IF_LINKED void *__asan_get_current_fake_stack(void);
IF_LINKED void *__asan_addr_is_in_fake_stack(void *stack, void *address, void **start, void **end);
IF_LINKED void __lsan_register_root_region(const void *start, size_t size);
IF_LINKED void __msan_unpoison(const volatile void *start, size_t size);
IF_LINKED void __tsan_acquire(void *token);
IF_LINKED void __tsan_release(void *token);
// NOLINTEND(bugprone-reserved-identifier)

INLINE bool is_under_tsan(void) { return __tsan_acquire; }
INLINE bool is_sanitized(void) {
  return __lsan_register_root_region || __msan_unpoison || is_under_tsan();
}

/* MSan sees none of the runtime's own stores. */
INLINE void msan_written(const void *start, size_t size) {
  if (UNLIKELY(__msan_unpoison)) __msan_unpoison(start, size);
}

/* TSan sees none of its atomics. */
INLINE void tsan_release(void *token) {
  if (UNLIKELY(is_under_tsan())) __tsan_release(token);
}
INLINE void tsan_acquire(void *token) {
  if (UNLIKELY(is_under_tsan())) __tsan_acquire(token);
}

#endif
