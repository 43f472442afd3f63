#include "mark/shade.h"

#include "heap/cards.h"
#include "threads/thread.h"

/* Gray is "marked, with dirty cards". That needs no buffer and no lock, so it is safe in a signal
 * handler, and no pause may fall between the two steps. */
static void shade(uintptr_t value) {
  struct cell cell;
  if (!find_cell(value, &cell) || is_marked(cell) || !mark_atomically(cell)) return;
  add_marked_bytes(cell.size);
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

void tri_shade_span(uintptr_t start, uintptr_t end) {
  if (is_marking()) tri_rt_shade_range((void *)start, end - start);
}
