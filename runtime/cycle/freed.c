#include "cycle/freed.h"

#include "cycle/worker.h"
#include "features/exposed.h"
#include "heap/cards.h"
#include "heap/sweep.h"
#include "threads/thread.h"

#include <string.h>

/* Null if the thread has never allocated from the space. */
static struct lane *own_lane(unsigned space) {
  struct thread *self = tri_local.thread;
  if (!self || space >= COUNT(struct lane, &self->allocator.lanes)) return NULL;
  return &ITEMS(struct lane, &self->allocator.lanes)[space];
}

/* With pauses postponed. */
static uintptr_t first_freed(const struct lane *lane) {
  return lane->freed_in == LOAD(pause_count(), RELAXED) ? lane->freed : 0;
}

/* Under the default barrier the marker does not mind that a cell changes hands. */
static bool may_reuse(void) { return !is_marking() || tri_config.short_copy; }

/* The cell may be marked, so its cards stand in for the promise Deferred. */
void *tri_freed_take(unsigned space) {
  struct lane *lane = own_lane(space);
  if (LIKELY(!lane || !lane->freed)) return NULL;
  size_t size = tri_spaces[space].cell_size;
  postpone_pauses();
  uintptr_t cell = first_freed(lane);
  lane->freed = cell ? ~load_word(cell) : 0;
  if (cell) {
    memset((void *)cell, 0, size);
    dirty_cards(cell, cell + size);
  }
  __asm__ volatile("" : "+r"(cell));
  allow_pauses();
  return (void *)cell;
}

/* No marker may still have a part of it to scan. */
static void free_large(struct cell cell) {
  tri_work_lock();
  if (is_marking() && may_reuse()) tri_work_some(UNLIMITED);
  lock_heap();
  if (may_reuse()) tri_sweep_free_large(cell);
  unlock_heap();
  tri_work_unlock();
}

/* The links are disguised: they have no barrier, and a dangling pointer may lead to them. */
void tri_freed_add(struct cell cell) {
  if (!tri_local.thread || has_layout(cell.block)) return;
  if (is_exposed(cell)) tri_follow_anew(cell);
  if (cell.block->kind == BLOCK_LARGE) {
    free_large(cell);
    return;
  }
  struct lane *lane = own_lane(cell.block->space);
  postpone_pauses();
  if (lane && may_reuse()) {
    *(uintptr_t *)cell.start = ~first_freed(lane);
    lane->freed = cell.start;
    lane->freed_in = LOAD(pause_count(), RELAXED);
  }
  allow_pauses();
}

void tri_freed_abandon(struct cell cell) {
  lock_heap();
  if (!has_layout(cell.block)) cell.block->flagged = true;
  unlock_heap();
  HOLD(cell.start);
}

void tri_freed_release_abandoned(void) {
  lock_heap();
  for (size_t index = 1; !is_marking() && index < block_count(); index++) {
    const struct block *block = &tri_heap.blocks[index];
    if (block->kind != BLOCK_LARGE || !block->flagged || has_layout(block)) continue;
    tri_sweep_some(SIZE_MAX); /* which may free it */
    if (block->kind == BLOCK_LARGE) tri_sweep_free_large(cell_at(index, 0));
  }
  unlock_heap();
}
