#include "barriers/barrier.h"

#include "threads/thread.h"

void (*tri_read_barrier)(void *start, size_t size);
const struct barrier tri_barrier_none = {"none", .invariant = INVARIANT_STRONG};

void tri_written(const void *start, size_t size) {
  struct cell cell;
  if (!size || !find_cell((uintptr_t)start, &cell)) return;
  size = MIN(size, cell.start + cell.size - (uintptr_t)start);
  postpone_pauses();
  tri_after_write((uintptr_t)start, (uintptr_t)start + size);
  /* Called before the write as well, this is the deletion barrier. */
  if (tri_config.barrier.shades_old) tri_before_write((uintptr_t)start, (uintptr_t)start + size);
  allow_pauses();
}
