#include "mark/steps.h"

/* A block made since `extent` was read is named only by stores whose cards are still to be
 * harvested. */
size_t *tri_gather(const struct span *spans, const struct span *end, size_t *out) {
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

/* The bit of the cell at an offset in the heap, if its block has a shortcut. */
INLINE bool find_bit(const struct shortcut *shortcuts, size_t offset, size_t *bit) {
  size_t index = offset >> TRI_BLOCK_SHIFT, within = offset % BLOCK_SIZE;
  if (UNLIKELY(within >= LOAD(&shortcuts[index].limit, ACQUIRE))) return false;
  *bit = index * MAX_CELLS + (within * LOAD(&shortcuts[index].reciprocal, RELAXED) >> 32);
  return true;
}

/* Pushes the cell that has this bit, unless it is a leaf, and returns its size. */
INLINE size_t push(struct span **top, const struct shortcut *shortcuts, uintptr_t base,
                   size_t bit) {
  size_t index = bit / MAX_CELLS, size = LOAD(&shortcuts[index].size, RELAXED);
  size_t is_scanned = size % 2;
  size -= is_scanned;
  uintptr_t start = base + index * BLOCK_SIZE + bit % MAX_CELLS * size;
  **top = (struct span){start, start + size};
  *top += is_scanned;
  return size;
}

INLINE uint64_t mask_of(size_t bit) { return UINT64_C(1) << bit % 64; }

INLINE bool win_mark(uint64_t *marks, size_t bit) {
  return !(FETCH_OR(&marks[bit / 64], mask_of(bit), RELAXED) & mask_of(bit));
}

/* The first loop sets the marks, and keeps the bits that were clear. */
static size_t *shade_alone(struct marker *marker, const size_t *end) {
  const struct shortcut *shortcuts = tri_heap.shortcuts;
  uint64_t *marks = tri_heap.marks;
  size_t *white = marker->offsets, *others = marker->others, bit, bytes = 0;
  for (const size_t *next = white; next < end; next++) {
    if (!find_bit(shortcuts, *next, &bit)) {
      *others++ = *next;
      continue;
    }
    uint64_t before = LOAD(&marks[bit / 64], RELAXED), after = before | mask_of(bit);
    STORE(&marks[bit / 64], after, RELAXED);
    *white = bit;
    white += before < after;
  }
  uintptr_t base = tri_heap.base;
  struct span *top = marker->top;
  for (const size_t *next = marker->offsets; next < white; next++)
    bytes += push(&top, shortcuts, base, *next);
  marker->top = top;
  marker->bytes += bytes;
  return others;
}

INLINE void prefetch_to_write(const void *address) {
#ifdef __x86_64__
  __asm__("prefetchw (%0)" : : "r"(address));
#else
  __builtin_prefetch(address, 1);
#endif
}

/* Pushes the cells of a word of the marks whose bits are set in `won`. */
INLINE void push_word(struct marker *marker, size_t word, uint64_t won) {
  size_t index = word / BITMAP_WORDS, size = LOAD(&tri_heap.shortcuts[index].size, RELAXED);
  bool is_scanned = size % 2;
  size -= is_scanned;
  uintptr_t first = block_start(index) + word % BITMAP_WORDS * 64 * size;
  struct span *top = marker->top;
  size_t bytes = 0;
  for (; won; won &= won - 1, bytes += size, top += is_scanned) {
    uintptr_t start = first + (size_t)__builtin_ctzll(won) * size;
    *top = (struct span){start, start + size};
  }
  marker->top = top;
  marker->bytes += bytes;
}

/* x86 needs a loop to learn the old value of more than one bit. */
INLINE uint64_t win_marks(uint64_t *marks, struct claim claim) {
  if (claim.bits & (claim.bits - 1))
    return claim.bits & ~FETCH_OR(&marks[claim.word], claim.bits, RELAXED);
  return win_mark(marks + claim.word, (size_t)__builtin_ctzll(claim.bits) % 64) ? claim.bits : 0;
}

/* An atomic operation costs more than all else that is done for a cell. Targets that follow one
 * another often have their marks in one word, and then share one. */
static size_t *shade_shared(struct marker *marker, const size_t *end) {
  const struct shortcut *shortcuts = tri_heap.shortcuts;
  uint64_t *marks = tri_heap.marks, wanted = 0;
  struct claim *last = marker->claims; /* the first stays unused */
  size_t *others = marker->others, bit, word = 0;
  for (const size_t *next = marker->offsets; next < end; next++) {
    if (!find_bit(shortcuts, *next, &bit)) {
      *others++ = *next;
      continue;
    }
    uint64_t is_same = word == bit / 64;
    word = bit / 64;
    wanted = (wanted & -is_same) | mask_of(bit);
    last += 1 - is_same;
    *last = (struct claim){word, wanted};
  }
  struct claim *kept = marker->claims;
  for (const struct claim *claim = kept + 1; claim <= last; claim++) {
    *kept = (struct claim){claim->word, claim->bits & ~LOAD(&marks[claim->word], RELAXED)};
    kept += kept->bits != 0;
  }
  for (const struct claim *claim = marker->claims; claim < kept; claim++)
    prefetch_to_write(&marks[claim->word]);
  for (struct claim *claim = marker->claims; claim < kept; claim++)
    claim->bits = win_marks(marks, *claim);
  for (const struct claim *claim = marker->claims; claim < kept; claim++)
    push_word(marker, claim->word, claim->bits);
  return others;
}

size_t *tri_shade_gathered(struct marker *marker, const size_t *end) {
  return marker->is_shared ? shade_shared(marker, end) : shade_alone(marker, end);
}

INLINE size_t *follow_as(struct marker *marker, size_t goal, bool is_shared) {
  uintptr_t base = tri_heap.base, extent = heap_extent();
  const struct shortcut *shortcuts = tri_heap.shortcuts;
  uint64_t *marks = tri_heap.marks;
  struct span *top = marker->top, *bottom = marker->bottom;
  size_t *others = marker->others, work = marker->work, bytes = 0, bit;
  while (work < goal && (size_t)(top - bottom) - 1 < CHAIN_WIDTH && others == marker->others &&
         top[-1].end - top[-1].start <= PIECE) {
    struct span span = *--top;
    work += (span.end - span.start) / WORD + OBJECT_COST;
    for (uintptr_t slot = span.start; slot < span.end; slot += WORD) {
      size_t offset = load_word(slot) - base;
      if (offset >= extent) continue;
      if (!find_bit(shortcuts, offset, &bit)) {
        *others++ = offset;
      } else if (!test_bit(marks, bit) && (!is_shared || win_mark(marks, bit))) {
        if (!is_shared) put_bit(marks, bit, true);
        __builtin_prefetch((void *)(base + offset));
        bytes += push(&top, shortcuts, base, bit);
      }
    }
  }
  marker->top = top;
  marker->bytes += bytes;
  marker->work = work;
  return others;
}

size_t *tri_follow_chain(struct marker *marker, size_t goal) {
  if (marker->end - marker->bottom <= (ptrdiff_t)(CHAIN_WIDTH + PIECE / WORD))
    return marker->others;
  return marker->is_shared ? follow_as(marker, goal, true) : follow_as(marker, goal, false);
}
