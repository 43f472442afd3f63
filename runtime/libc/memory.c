/* memcpy, memset, memcmp and their kin. */
#include "barriers/barrier.h"
#include "barriers/copy.h"
#include "base/config.h"
#include "threads/thread.h"

#include <string.h>

_Noreturn void __chk_fail(void); // NOLINT(bugprone-reserved-identifier): glibc's

/* A copy is then one jump from libc's, not two. */
#if __has_attribute(noplt)
extern __typeof__(memcpy) memcpy __attribute__((noplt));
extern __typeof__(memmove) memmove __attribute__((noplt));
#endif

/* As card_of, where tri_config.usual_copy is not zero. */
static uint8_t *usual_card_of(uintptr_t address) {
  return (uint8_t *)TRI_CARD_TABLE + ((uint32_t)address >> USUAL_CARD_SHIFT);
}

WRAPPER void *tri_wrap_memset(void *to, int byte, size_t size) { return tri_fill(to, byte, size); }

WRAPPER void *tri_wrap_memcpy(void *to, const void *from, size_t size) {
  if (UNLIKELY(size >= tri_config.usual_copy)) return tri_copy(to, from, size);
  return memcpy(mark_first(usual_card_of((uintptr_t)to), to), from, size);
}

INLINE void *move_words(void *to, const void *from, size_t size) {
  if (UNLIKELY(size >= tri_config.usual_copy)) return tri_copy(to, from, size);
  return memmove(mark_first(usual_card_of((uintptr_t)to), to), from, size);
}

void *tri_rt_move_words(void *to, const void *from, size_t size) {
  return move_words(to, from, size);
}

WRAPPER void *tri_wrap_memmove(void *to, const void *from, size_t size) {
  if (((uintptr_t)to | (uintptr_t)from | size) % WORD) return tri_copy(to, from, size);
  return move_words(to, from, size);
}

WRAPPER void *tri_wrap_mempcpy(void *to, const void *from, size_t size) {
  return (char *)tri_copy(to, from, size) + size;
}

WRAPPER void tri_wrap_bcopy(const void *from, void *to, size_t size) { tri_copy(to, from, size); }

WRAPPER void tri_wrap_bzero(void *to, size_t size) { tri_fill(to, 0, size); }
WRAPPER void tri_wrap_explicit_bzero(void *to, size_t size) { HOLD(tri_fill(to, 0, size)); }

/* One side may have been healed and the other not. */
WRAPPER int tri_wrap_memcmp(const void *a, const void *b, size_t size) {
  int order = 0;
  for (size_t done = 0, step; !order && done < size; done += step) {
    step = MIN(size - done, COPY_CHUNK - ((uintptr_t)a + done) % WORD);
    postpone_pauses();
    tri_before_read((const char *)a + done, step);
    tri_before_read((const char *)b + done, step);
    order = memcmp((const char *)a + done, (const char *)b + done, step);
    allow_pauses();
  }
  return order;
}

WRAPPER int tri_wrap_bcmp(const void *a, const void *b, size_t size) {
  return tri_wrap_memcmp(a, b, size);
}

// NOLINTBEGIN(bugprone-macro-parentheses): `Source` is a type
#define CHECKED(name, Source)                                                                      \
  WRAPPER void *tri_wrap___##name##_chk(void *to, Source source, size_t size, size_t room) {       \
    if (size > room) __chk_fail();                                                                 \
    return tri_wrap_##name(to, source, size);                                                      \
  }
// NOLINTEND(bugprone-macro-parentheses)
CHECKED(memcpy, const void *)
CHECKED(memmove, const void *)
CHECKED(mempcpy, const void *)
CHECKED(memset, int)

WRAPPER void tri_wrap___explicit_bzero_chk(void *to, size_t size, size_t room) {
  HOLD(tri_wrap___memset_chk(to, 0, size, room));
}
