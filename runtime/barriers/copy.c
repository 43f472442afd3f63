#include "barriers/copy.h"

#include "barriers/barrier.h"
#include "base/sanitizers.h"
#include "heap/cards.h"
#include "threads/thread.h"

#include <string.h>

/* A pause scans an open range whole, so a long copy opens one of this size after another. */
#define RANGE_CHUNK (128 * KIB)
#define LEAST_PAGE (4 * KIB)

/* libc may copy by bytes. Half a pointer is harmless only to a marker that will see a dirty card
 * later and never writes the slot. */
static bool needs_whole_words(void) {
  return is_marking() && (tri_read_barrier || !tri_config.barrier.cards);
}

/* Splits [start, start + size) at its first and last word boundary. */
static struct span whole_words(uintptr_t start, size_t size) {
  size_t head = MIN(size, -start % WORD);
  return (struct span){head, head + align_down(size - head, WORD)};
}

static void move_words(char *to, const char *from, size_t size) {
  struct span words = whole_words((uintptr_t)to, size);
  bool upward = to < from;
  msan_written(to, size);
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

/* Memory outside the heap may fault, and the handler may not return. That must happen before the
 * barrier begins. */
static void take_faults(volatile char *start, size_t size, bool writing) {
  if (in_heap((uintptr_t)start)) return;
  for (size_t at = 0; at < size; at += LEAST_PAGE - ((uintptr_t)start + at) % LEAST_PAGE) {
    char byte = start[at];
    if (writing) start[at] = byte;
  }
}

static void move_chunk(char *to, const char *from, size_t size) {
  uintptr_t start = (uintptr_t)to;
  bool barriers = in_heap(start);
  take_faults((char *)from, size, false);
  take_faults(to, size, true);
  postpone_pauses();
  tri_before_read(from, size);
  if (barriers) tri_before_write(start, start + size);
  if (barriers && needs_whole_words())
    move_words(to, from, size);
  else
    memmove(to, from, size);
  if (barriers) tri_after_write(start, start + size);
  allow_pauses();
}

/* Where cards may go first, a copy is a range like any loop's. A fault may then abandon it. */
static void move_as_range(char *to, const char *from, size_t size) {
  struct tri_range range = {(uintptr_t)to, size, (uintptr_t)to ^ size ^ TRI_RANGE_SEAL};
  HOLD(&range);
  dirty_cards((uintptr_t)to, (uintptr_t)to + size);
  memmove(to, from, size);
  HOLD(from);
  range = (struct tri_range){0};
  HOLD(&range);
}

typedef void mover(char *to, const char *from, size_t size);

/* Chunks end on word boundaries, so that no pause sees half a pointer. */
static NOINLINE void *move_in_chunks(char *to, const char *from, size_t size, size_t chunk,
                                     mover *move) {
  for (size_t done = 0, step; done < size; done += step) {
    bool upward = to < from;
    uintptr_t edge = (uintptr_t)to + (upward ? done : size - done);
    step = MIN(size - done, chunk - (upward ? edge : -edge) % WORD);
    size_t at = upward ? done : size - done - step;
    move(to + at, from + at, step);
  }
  HOLD(from);
  return to;
}

/* Whether libc, at every instruction of the copy, has each pointer whole in memory or in a lane. */
static bool keeps_pointers_whole(uintptr_t to, uintptr_t from, size_t size) {
  return (to | from | size) % WORD == 0 || (to - from >= size && from - to >= size);
}

static NOINLINE void *copy_any(void *to, const void *from, size_t size) {
  if (!in_heap((uintptr_t)to) && !tri_read_barrier) return memmove(to, from, size);
  if (!tri_config.short_copy || !keeps_pointers_whole((uintptr_t)to, (uintptr_t)from, size))
    return move_in_chunks(to, from, size, COPY_CHUNK, move_chunk);
  if (UNLIKELY(size > RANGE_CHUNK))
    return move_in_chunks(to, from, size, RANGE_CHUNK, move_as_range);
  move_as_range(to, from, size);
  return to;
}

void *tri_copy(void *to, const void *from, size_t size) {
  if (size >= tri_config.short_copy || !keeps_pointers_whole((uintptr_t)to, (uintptr_t)from, size))
    return copy_any(to, from, size);
  return memmove(mark_first(card_of((uintptr_t)to), to), from, size);
}

static void set_chunk(char *to, int byte, size_t size) {
  uintptr_t start = (uintptr_t)to, word = (uint8_t)byte * UINT64_C(0x0101010101010101);
  struct span words = needs_whole_words() ? whole_words(start, size) : (struct span){0};
  tri_before_write(start, start + size);
  msan_written(to, words.end);
  memset(to, byte, words.start);
  for (size_t at = words.start; at < words.end; at += WORD)
    STORE((uintptr_t *)(start + at), word, RELAXED);
  memset(to + words.end, byte, size - words.end);
}

void *tri_fill(void *to, int byte, size_t size) {
  if (!in_heap((uintptr_t)to)) return memset(to, byte, size);
  for (size_t done = 0, step; done < size; done += step) {
    step = MIN(size - done, COPY_CHUNK - ((uintptr_t)to + done) % WORD);
    postpone_pauses();
    set_chunk((char *)to + done, byte, step);
    allow_pauses();
  }
  return to;
}

void tri_store(void **slot, void *value) {
  msan_written((void *)&value, WORD);
  tri_copy((void *)slot, (void *)&value, WORD);
}
