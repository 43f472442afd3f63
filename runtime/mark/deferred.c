#include "mark/deferred.h"

#include "threads/thread.h"

static struct vector pending; /* of struct patch */

bool tri_deferred_covers(struct span span) {
  for (size_t i = tri_local.thread ? COUNT(struct patch, &tri_local.thread->allocator.recent) : 0;
       i--;) {
    struct patch patch = ITEMS(struct patch, &tri_local.thread->allocator.recent)[i];
    size_t first = (span.start - patch.start) / patch.cell_size;
    if (first == (span.end - 1 - patch.start) / patch.cell_size &&
        (first < patch.count || (first < 64 && patch.scattered >> first & 1)))
      return true;
  }
  return false;
}

void tri_deferred_collect(void) {
  if (!allocates_black()) tri_lanes_take_recent(&pending);
}

void tri_deferred_discard(void) { pending.size = 0; }
bool tri_deferred_is_pending(void) { return pending.size; }

/* Most patches have no marked cell, which one word of the bitmap shows. */
bool tri_deferred_requeue_some(span_visitor *requeue) {
  struct cell first;
  if (!pending.size) return false;
  struct patch patch = POP(struct patch, &pending);
  if (patch.scattered && find_cell(patch.start, &first))
    patch.scattered &= LOAD(&tri_heap.marks[first.bit / 64], RELAXED) >> first.bit % 64;
  visit_runs(patch, requeue);
  return true;
}

void tri_deferred_visit_pending(span_visitor *visit) {
  FOR_EACH (struct patch, patch, &pending) {
    struct cell cell;
    for (size_t i = 0; i < MAX(patch->count, 64); i++) {
      uintptr_t start = patch->start + i * patch->cell_size;
      bool included = i < patch->count || (i < 64 && patch->scattered >> i & 1);
      if (included && find_cell(start, &cell) && is_marked(cell))
        visit(start, start + patch->cell_size);
    }
  }
}
