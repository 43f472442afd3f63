#include "barrier.h"

#include "cards.h"
#include "count.h"
#include "mark.h"
#include "thread.h"

/* Gray is "marked, with dirty cards". That needs no buffer and no lock, so it is safe in a signal
 * handler, and no pause may fall between the two steps. */
static void shade(uintptr_t value) {
  struct cell cell;
  if (!find_cell(value, &cell) || is_marked(cell) || !mark_atomically(cell)) return;
  tri_mark_add_bytes(cell.size);
  if (cell.block->contents != CONTENTS_LEAF) dirty_cards(cell.start, cell.start + cell.size);
}

void tri_rt_shade(uintptr_t value) {
  postpone_pauses();
  if (is_marking() && allocates_black()) shade(value);
  allow_pauses();
}

void tri_rt_shade_range(const void *start, size_t size) {
  uintptr_t end = (uintptr_t)start + size;
  for (uintptr_t slot = align_down((uintptr_t)start, WORD); size && slot < end; slot += WORD)
    tri_rt_shade(load_word(slot));
  HOLD(start);
}

void tri_rt_regray(const void *start, size_t size) {
  struct cell cell;
  postpone_pauses();
  if (is_marking() && find_cell((uintptr_t)start, &cell) && is_marked(cell))
    dirty_cards((uintptr_t)start, (uintptr_t)start + size);
  allow_pauses();
}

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

void tri_before_write(uintptr_t start, uintptr_t end) {
  if (tri_config.barrier.shades_old && is_marking()) tri_rt_shade_range((void *)start, end - start);
  if (tri_config.barrier.counts) tri_count_span(start, end, -1);
}

void tri_after_write(uintptr_t start, uintptr_t end) {
  const struct barrier *barrier = &tri_config.barrier;
  if (barrier->cards) dirty_cards(start, end);
  if (barrier->counts) tri_count_span(start, end, 1);
  if (barrier->cards || !is_marking()) return;
  if (barrier->shades_new) tri_rt_shade_range((void *)start, end - start);
  if (!barrier->regrays) return;
  FENCE(SEQ_CST); /* pairs with mark_atomically */
  tri_rt_regray((void *)start, end - start);
}

void tri_written(const void *start, size_t size) {
  struct cell cell;
  if (!size || !find_cell((uintptr_t)start, &cell)) return;
  size = MIN(size, cell.start + cell.size - (uintptr_t)start);
  postpone_pauses();
  tri_after_write((uintptr_t)start, (uintptr_t)start + size);
  /* Called before the write as well, this is the deletion barrier. */
  if (tri_config.barrier.shades_old && is_marking()) tri_rt_shade_range(start, size);
  allow_pauses();
}

void tri_store(void **slot, void *value) { tri_wrap_memmove((void *)slot, (void *)&value, WORD); }
