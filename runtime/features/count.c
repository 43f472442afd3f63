#include "features/count.h"

#include "base/stats.h"
#include "features/exposed.h"
#include "heap/cards.h"
#include "heap/sweep.h"
#include "mark/held.h"
#include "mark/mark.h"
#include "threads/thread.h"

#include <string.h>

static uint32_t *counts; /* one a cell */
static bool distrusted;
static struct vector doomed, spared; /* of struct cell */

/* Some count may be too low, so from now on only tracing frees objects. */
static void distrust(void) { STORE(&distrusted, true, RELAXED); }

/* Relaxed: counts are read only in pauses. */
static void adjust(struct cell cell, int change) {
  if (!has_layout(cell.block)) return;
  uint32_t before = FETCH_ADD(&counts[cell.bit], (uint32_t)change, RELAXED);
  if (before + (uint32_t)change == 0) STORE(&cell.block->flagged, 1, RELAXED);
}

static void adjust_target(uintptr_t word, int change) {
  struct cell cell;
  if (find_cell(word, &cell))
    adjust(cell, change);
  else if (change > 0 && word - tri_heap.base < tri_heap.span)
    distrust(); /* junk, which may name an object by the time that it is counted down */
}

void tri_rt_count(const void *slot, uintptr_t old, uintptr_t value) {
  if (old == value) return;
  postpone_pauses();
  struct cell cell;
  if (is_reference_slot((uintptr_t)slot) && find_cell((uintptr_t)slot, &cell) &&
      !is_exposed(cell)) {
    adjust_target(value, 1);
    adjust_target(old, -1);
  }
  allow_pauses();
}

/* With pauses postponed: adds `change` to the targets of the references within the span. */
static void count_span(uintptr_t start, uintptr_t end, int change) {
  struct cell cell;
  if (!find_cell(start, &cell) || cell.block->contents != CONTENTS_TYPED || is_exposed(cell))
    return;
  for (uintptr_t slot = align_down(start, WORD); slot < end; slot += WORD)
    if (word_kind(cell, slot) == TRI_WORD_REFERENCE) adjust_target(load_word(slot), change);
}

static void before_write(uintptr_t start, uintptr_t end) { count_span(start, end, -1); }

static void after_write(uintptr_t start, uintptr_t end) {
  dirty_cards(start, end);
  count_span(start, end, 1);
}

const struct barrier tri_barrier_rc = {"rc", .cards = true, .invariant = INVARIANT_WEAK,
                                       .before_write = before_write, .after_write = after_write};

static void prepare(void) {
  tri_heap_add_table(&tri_heap.pins, MAX_CELLS);
  tri_heap_add_table(&counts, 32 * MAX_CELLS);
  tri_mark_requests.pins = tri_mark_requests.pins_uncounted = true;
}

/* The references are stripped from every unmarked cell, so none may hold old bytes. */
static void own_block(size_t index) {
  struct block *block = &tri_heap.blocks[index];
  if (!block->touched && block->dirty) memset((void *)block_start(index), 0, BLOCK_SIZE);
}

static void begin(bool major) {
  if (!major) return;
  tri_os_release((uintptr_t)tri_heap.pins, align_up(block_count() * MAX_CELLS / 8, 64 * KIB));
}

static void doom_if_unreferenced(struct cell cell) {
  if (counts[cell.bit] || test_bit(tri_heap.pins, cell.bit)) return;
  put_bit(tri_heap.marks, cell.bit, false);
  *(struct cell *)vector_extend(&doomed, sizeof cell) = cell;
}

/* Clears a dead cell's references, so that they are counted down only once. */
static void strip(struct cell cell, bool recursively) {
  struct cell target;
  if (cell.block->contents != CONTENTS_TYPED) return;
  for (uintptr_t slot = cell.start; slot < cell.start + cell.size; slot += WORD) {
    uintptr_t word = load_word(slot);
    if (!word || word_kind(cell, slot) != TRI_WORD_REFERENCE || !find_cell(word, &target)) continue;
    *(uintptr_t *)slot = 0;
    if (is_exposed(cell) || !has_layout(target.block) || !is_marked(target)) continue;
    adjust(target, -1);
    if (recursively) doom_if_unreferenced(target);
  }
}

static void strip_unmarked(size_t index) {
  struct block *block = &tri_heap.blocks[index];
  if (!has_layout(block)) return;
  block->flagged = 1; /* a survivor that only a root names has never been counted */
  for (size_t number = 0; number < block->cells; number++) {
    struct cell cell = cell_at(index, number);
    if (is_marked(cell)) continue;
    strip(cell, false);
    counts[cell.bit] = 0;
  }
}

static void doom_zeros(size_t index) {
  struct block *block = &tri_heap.blocks[index];
  if (!block->flagged) return;
  block->flagged = 0;
  const uint64_t *marks = bitmap_of(tri_heap.marks, index);
  for (size_t n = 0; (n = next_bit(marks, n, block->cells, true)) < block->cells; n++)
    doom_if_unreferenced(cell_at(index, n));
}

/* A held cell's count can be anything, even negative: a thread may be stopped between its store and
 * its count, while another has counted the same reference down. So it is pinned for the pause. */
static void spare(struct cell cell) {
  if (!has_layout(cell.block) || test_bit(tri_heap.pins, cell.bit)) return;
  put_bit(tri_heap.pins, cell.bit, true);
  *(struct cell *)vector_extend(&spared, sizeof cell) = cell;
}

static void release_spared(void) {
  while (spared.size) {
    struct cell cell = POP(struct cell, &spared);
    put_bit(tri_heap.pins, cell.bit, false);
    if (!counts[cell.bit]) cell.block->flagged = 1;
  }
}

static void reclaim(bool major) {
  tri_lanes_visit_candidates(major, strip_unmarked);
  if (major || LOAD(&distrusted, RELAXED)) return;
  size_t freed = 0;
  tri_held_visit(spare);
  tri_lanes_visit_candidates(true, doom_zeros);
  while (doomed.size) {
    struct cell cell = POP(struct cell, &doomed);
    strip(cell, true);
    freed += cell.size;
    if (cell.block->state == BLOCK_FULL) tri_sweep_retire(block_of(cell.start));
  }
  release_spared();
  add_marked_bytes(-freed);
  add_stat(&tri_stats.bytes_freed_by_count, freed);
}

const struct feature tri_count_feature = {.prepare = prepare,
                                          .begin = begin,
                                          .prune = reclaim,
                                          .own_block = own_block,
                                          .lose_threads = distrust};
