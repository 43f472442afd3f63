#include "deferred.h"

#include "alloc.h"
#include "mark.h"

#include <string.h>

static struct vector orphaned, pending; /* of struct patch */

static void move_all(struct vector *to, struct vector *from) {
  if (from->size > to->size) {
    struct vector longer = *from;
    *from = *to;
    *to = longer;
  }
  if (from->size) memcpy(vector_extend(to, from->size), from->data, from->size);
  from->size = 0;
}

void tri_deferred_adopt(struct thread *thread) {
  move_all(&orphaned, &thread->recent);
  tri_vector_free(&thread->recent);
}

bool tri_deferred_covers(struct span span) {
  for (size_t i = tri_local.thread ? COUNT(struct patch, &tri_local.thread->recent) : 0; i--;) {
    struct patch patch = ITEMS(struct patch, &tri_local.thread->recent)[i];
    size_t first = (span.start - patch.start) / patch.cell_size;
    if (first == (span.end - 1 - patch.start) / patch.cell_size &&
        (first < patch.count || (first < 64 && patch.scattered >> first & 1)))
      return true;
  }
  return false;
}

void tri_deferred_collect(void) {
  if (allocates_black()) return;
  move_all(&pending, &orphaned);
  for (struct thread *thread = tri_threads; thread; thread = thread->next) {
    move_all(&pending, &thread->recent);
    FOR_EACH (struct lane, lane, &thread->lanes) {
      struct patch open = tri_alloc_open_cells(thread, lane);
      if (open.count) add_patch(&thread->recent, open);
      if (lane->rest.scattered) add_patch(&thread->recent, lane->rest);
    }
  }
}

void tri_deferred_discard(void) { pending.size = 0; }
bool tri_deferred_is_pending(void) { return pending.size; }

/* Most patches have no marked cell, which one word of the bitmap shows. */
bool tri_deferred_requeue_some(void) {
  struct cell first;
  if (!pending.size) return false;
  struct patch patch = POP(struct patch, &pending);
  if (patch.scattered && find_cell(patch.start, &first))
    patch.scattered &= LOAD(&tri_heap.marks[first.bit / 64], RELAXED) >> first.bit % 64;
  visit_runs(patch, tri_mark_requeue);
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
