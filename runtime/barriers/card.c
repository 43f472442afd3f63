#include "barriers/card.h"

#include "heap/cards.h"
#include "threads/thread.h"

void tri_rt_dirty_range(const void *start, size_t size) {
  if (!size || !in_heap((uintptr_t)start)) return;
  postpone_pauses();
  /* A loop's bound may be far beyond what it reaches. */
  size = MIN(size, tri_heap.base + heap_extent() - (uintptr_t)start);
  dirty_cards((uintptr_t)start, (uintptr_t)start + size);
  allow_pauses();
}

/* A pause before the seal cleans no card that matters, and one after it holds the range. */
void tri_rt_open_range(struct tri_range *range, const void *start, size_t size) {
  *range = (struct tri_range){(uintptr_t)start, size, (uintptr_t)start ^ size ^ TRI_RANGE_SEAL};
  COMPILER_FENCE();
  tri_rt_dirty_range(start, size);
}

const struct barrier tri_barrier_card = {"card", .cards = true, .invariant = INVARIANT_WEAK,
                                         .after_write = dirty_cards};
