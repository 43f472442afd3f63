#include "mark/held.h"

#include "heap/cards.h"
#include "mark/mark.h"
#include "threads/roots.h"
#include "threads/stacks.h"

static struct vector held;    /* of struct span, each within one cell */
static struct vector watched; /* of struct span: memory near what is held */
static struct vector named; /* of struct span: the cells of other roots, if they are to be pinned */
enum { RANGE_COST = 16 /* in words */ };
static bool scan_at_once;
static struct root_work done;

static void requeue(struct span span) {
  tri_mark_requeue(span.start, span.end);
  done.queued += (span.end - span.start) / WORD;
}

static void requeue_by_blocks(struct span span) {
  uintptr_t edge = MIN(align_down(span.start, BLOCK_SIZE) + BLOCK_SIZE, span.end);
  tri_mark_requeue(span.start, edge);
  if (edge < span.end) tri_mark_requeue(edge, span.end);
}

/* Neighbouring words of a stack are often the same. */
static bool add_if_new(struct vector *spans, struct span span) {
  struct span *last =
      spans->size ? ITEMS(struct span, spans) + COUNT(struct span, spans) - 1 : NULL;
  if (last && last->start == span.start && last->end == span.end) return false;
  PUSH(struct span, spans, span.start, span.end);
  return true;
}

static void hold(struct cell cell, struct span span, bool was_marked) {
  if (!add_if_new(&held, span) || cell.block->contents == CONTENTS_LEAF) return;
  if (scan_at_once)
    tri_mark_scan(span.start, span.end);
  else if (was_marked)
    requeue(span);
}

static void hold_address(uintptr_t address, uintptr_t size) {
  struct cell cell;
  enum root_target target = tri_mark_root(address, &cell);
  if (!target) return;
  /* An old address is held only to be healed, so any part of the copy will do. */
  if (address - cell.start >= cell.size) address = cell.start;
  size = MIN(size, cell.start + cell.size - address);
  /* Twice the window: a store that writes its address back, as AArch64's can, moves the held
   * pointer to one edge of the pass's window while a write at the other is still to come. */
  struct span span = covered_part(cell, address - TRI_WINDOW, address + size + TRI_WINDOW);
  hold(cell, span, target == WAS_MARKED);
}

/* A program may write through a pointer that lies just outside the object, as `stack - 1` does,
 * while something else keeps the object alive. Where cards go first, such a write matters only to
 * the next pause. */
static void watch(uintptr_t start, uintptr_t end) {
  struct span span = {align_down(start, TRI_GRANULE), align_up(end, TRI_GRANULE)};
  if (start < end && add_if_new(&watched, span) && !tri_config.short_copy) requeue_by_blocks(span);
}

static void watch_neighbours(uintptr_t word) {
  struct cell cell;
  bool is_in_cell = find_cell(word, &cell);
  if (!is_in_cell || word == cell.start) {
    watch(word - TRI_WINDOW, word + TRI_WINDOW);
    return;
  }
  if (tri_config.short_copy) watch(word - TRI_WINDOW, cell.start);
  watch(cell.start + cell.size, word + TRI_WINDOW);
}

static bool ends_tight_cell(uintptr_t address) {
  struct cell before;
  return address % TRI_GRANULE == 0 && find_cell(address - 1, &before) &&
         before.start + before.size == address && tri_spaces[before.block->space].tight;
}

static void scan_stack(uintptr_t start, uintptr_t end) {
  uintptr_t base = tri_heap.base, extent = heap_extent();
  done.scanned += (end - MIN(start, end)) / WORD + RANGE_COST;
  for (uintptr_t slot = align_up(start, WORD); slot + WORD <= end; slot += WORD) {
    uintptr_t word = load_word(slot);
    if (LIKELY(word - base > extent)) continue;
    hold_address(word, range_at(slot, end));
    watch_neighbours(word);
    if (ends_tight_cell(word)) hold_address(word - 1, 1);
  }
}

static void scan_other_root(uintptr_t start, uintptr_t end) {
  uintptr_t base = tri_heap.base, extent = heap_extent();
  done.scanned += (end - MIN(start, end)) / WORD + RANGE_COST;
  for (uintptr_t slot = align_up(start, WORD); slot + WORD <= end; slot += WORD) {
    struct cell cell;
    uintptr_t word = load_word(slot);
    if (UNLIKELY(word - base < extent) && tri_mark_root(word, &cell) && tri_heap.pins)
      PUSH(struct span, &named, cell.start, cell.start + cell.size);
  }
  if (UNLIKELY(LOAD(&tri_stacks_are_hidden, RELAXED))) tri_cards_dirty_targets(start, end);
}

struct root_work tri_held_scan_roots(bool first_pause) {
  done = (struct root_work){0};
  FOR_EACH (struct span, span, &held) requeue(*span);
  FOR_EACH (struct span, span, &watched) requeue_by_blocks(*span);
  held.size = watched.size = named.size = 0;
  /* A thread that has just found the phase flag clear will overwrite a slot without shading it. */
  scan_at_once = first_pause && tri_config.barrier.shades_old;
  tri_roots_visit(scan_stack, scan_other_root);
  RUN_FEATURES(visit_stacks, scan_stack);
  RUN_FEATURES(visit_roots, scan_other_root);
  return done;
}

void tri_held_visit(void (*visit)(struct cell cell)) {
  struct cell cell;
  FOR_EACH (struct span, span, &held)
    if (find_cell(span->start, &cell)) visit(cell);
  FOR_EACH (struct span, span, &named)
    if (find_cell(span->start, &cell)) visit(cell);
}

bool tri_held_covers(struct span span) {
  FOR_EACH (struct span, item, &held)
    if (item->start <= span.start && span.end <= item->end) return true;
  return false;
}
