/* memcpy, memset and their kin, with every kind of barrier. In general they go in chunks,
 * within which no pause lands. */
#include "barrier.h"
#include "cards.h"
#include "thread.h"

#include <string.h>

#define CHUNK (16 * KIB)

_Noreturn void __chk_fail(void); // NOLINT(bugprone-reserved-identifier): glibc's

/* libc may copy by bytes. Half a pointer is harmless only to a marker that will see a dirty card
 * later and never writes the slot. */
static bool needs_whole_words(void) {
  return is_marking() && (tri_config.moving || !tri_config.barrier.cards);
}

/* Splits [start, start + size) at its first and last word boundary. */
static struct span whole_words(uintptr_t start, size_t size) {
  size_t head = MIN(size, -start % WORD);
  return (struct span){head, head + align_down(size - head, WORD)};
}

static void move_words(char *to, const char *from, size_t size) {
  struct span words = whole_words((uintptr_t)to, size);
  bool upward = to < from;
  if (upward) memmove(to, from, words.start);
  if (!upward) memmove(to + words.end, from + words.end, size - words.end);
  for (size_t done = 0; done < words.end - words.start; done += WORD) {
    size_t at = upward ? words.start + done : words.end - WORD - done;
    uintptr_t word;
    memcpy(&word, from + at, WORD);
    STORE((uintptr_t *)(void *)(to + at), word, RELAXED);
  }
  if (upward) memmove(to + words.end, from + words.end, size - words.end);
  if (!upward) memmove(to, from, words.start);
}

static void move_chunk(char *to, const char *from, size_t size) {
  uintptr_t start = (uintptr_t)to;
  bool barriers = in_heap(start);
  postpone_pauses();
  if (tri_config.moving) tri_rt_heal_range((void *)from, size);
  if (barriers) tri_before_write(start, start + size);
  if (barriers && needs_whole_words())
    move_words(to, from, size);
  else
    memmove(to, from, size);
  if (barriers) tri_after_write(start, start + size);
  allow_pauses();
}

/* Chunks end on word boundaries, so that no pause sees half a pointer. */
static NOINLINE void *move_in_chunks(char *to, const char *from, size_t size) {
  for (size_t done = 0, step; done < size; done += step) {
    bool upward = to < from;
    uintptr_t edge = (uintptr_t)to + (upward ? done : size - done);
    step = MIN(size - done, CHUNK - (upward ? edge : -edge) % WORD);
    size_t at = upward ? done : size - done - step;
    move_chunk(to + at, from + at, step);
  }
  HOLD(from);
  return to;
}

/* Whether libc, at every instruction of the copy, has each pointer whole in memory or in a lane. */
static bool keeps_pointers_whole(uintptr_t to, uintptr_t from, size_t size) {
  return (to | from | size) % WORD == 0 || (to - from >= size && from - to >= size);
}

/* Where cards may go first, a copy is a range like any loop's. A fault may then abandon it. */
void *tri_wrap_memmove(void *to, const void *from, size_t size) {
  if (!in_heap((uintptr_t)to) && !tri_config.moving) return memmove(to, from, size);
  if (!tri_config.short_copy || !keeps_pointers_whole((uintptr_t)to, (uintptr_t)from, size))
    return move_in_chunks(to, from, size);
  struct tri_range range = {(uintptr_t)to, size, (uintptr_t)to ^ size ^ TRI_RANGE_SEAL};
  HOLD(&range);
  dirty_cards((uintptr_t)to, (uintptr_t)to + size);
  memmove(to, from, size);
  HOLD(from);
  range = (struct tri_range){0};
  HOLD(&range);
  return to;
}

static void set_chunk(char *to, int byte, size_t size) {
  uintptr_t start = (uintptr_t)to, word = (uint8_t)byte * UINT64_C(0x0101010101010101);
  struct span words = needs_whole_words() ? whole_words(start, size) : (struct span){0};
  tri_before_write(start, start + size);
  memset(to, byte, words.start);
  for (size_t at = words.start; at < words.end; at += WORD)
    STORE((uintptr_t *)(start + at), word, RELAXED);
  memset(to + words.end, byte, size - words.end);
}

EXPORT void *tri_wrap_memset(void *to, int byte, size_t size) {
  if (!in_heap((uintptr_t)to)) return memset(to, byte, size);
  for (size_t done = 0, step; done < size; done += step) {
    step = MIN(size - done, CHUNK - ((uintptr_t)to + done) % WORD);
    postpone_pauses();
    set_chunk((char *)to + done, byte, step);
    allow_pauses();
  }
  return to;
}

/* A short copy is like an inline store: its card, then the write, with the address held. */
EXPORT void *tri_wrap_memcpy(void *to, const void *from, size_t size) {
  if (UNLIKELY(size >= tri_config.short_copy)) return tri_wrap_memmove(to, from, size);
  STORE(card_of((uintptr_t)to), TRI_CARD_DIRTY, RELAXED);
  __asm__ volatile("" : "+r"(to) : : "memory");
  memcpy(to, from, size);
  HOLD(to);
  return to;
}

EXPORT void *tri_wrap_mempcpy(void *to, const void *from, size_t size) {
  return (char *)tri_wrap_memmove(to, from, size) + size;
}

EXPORT void tri_wrap_bcopy(const void *from, void *to, size_t size) {
  tri_wrap_memmove(to, from, size);
}

EXPORT void tri_wrap_bzero(void *to, size_t size) { tri_wrap_memset(to, 0, size); }
EXPORT void tri_wrap_explicit_bzero(void *to, size_t size) { HOLD(tri_wrap_memset(to, 0, size)); }

/* One side may have been healed and the other not. */
EXPORT int tri_wrap_memcmp(const void *a, const void *b, size_t size) {
  int order = 0;
  for (size_t done = 0, step; !order && done < size; done += step) {
    step = MIN(size - done, CHUNK - ((uintptr_t)a + done) % WORD);
    postpone_pauses();
    tri_rt_heal_range((char *)a + done, step);
    tri_rt_heal_range((char *)b + done, step);
    order = memcmp((const char *)a + done, (const char *)b + done, step);
    allow_pauses();
  }
  return order;
}

EXPORT int tri_wrap_bcmp(const void *a, const void *b, size_t size) {
  return tri_wrap_memcmp(a, b, size);
}

// NOLINTBEGIN(bugprone-macro-parentheses): `Source` is a type
#define CHECKED(name, Source)                                                                      \
  EXPORT void *tri_wrap___##name##_chk(void *to, Source source, size_t size, size_t room) {        \
    if (size > room) __chk_fail();                                                                 \
    return tri_wrap_##name(to, source, size);                                                      \
  }
// NOLINTEND(bugprone-macro-parentheses)
CHECKED(memcpy, const void *)
CHECKED(memmove, const void *)
CHECKED(mempcpy, const void *)
CHECKED(memset, int)
