#include "barriers/steele.h"

#include "heap/cards.h"
#include "threads/thread.h"

void tri_rt_regray(const void *start, size_t size) {
  struct cell cell;
  postpone_pauses();
  if (is_marking() && find_cell((uintptr_t)start, &cell) && is_marked(cell))
    dirty_cards((uintptr_t)start, (uintptr_t)start + size);
  allow_pauses();
}

static void regray(uintptr_t start, uintptr_t end) {
  if (!is_marking()) return;
  FENCE(SEQ_CST); /* pairs with mark_atomically */
  tri_rt_regray((void *)start, end - start);
}

const struct barrier tri_barrier_steele = {"steele", .regrays = true, .invariant = INVARIANT_STRONG,
                                           .after_write = regray};
