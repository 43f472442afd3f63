#include "mark/mark.h"

#include "base/os.h"
#include "heap/cards.h"
#include "mark/deferred.h"

#include <string.h>

enum {
  CAPACITY = 1 << 17, /* of the work list; what does not fit becomes pending cards */
  PIECE = 512,        /* bytes of an object scanned at a time */
  BATCH = 32,         /* pieces scanned together */
  STRIDE = 4096,      /* words between looks at the clock */
  OBJECT_COST = 2,    /* in words */
};

static struct {
  struct span *list, *bottom, *top, *end;
  size_t *offsets; /* a batch's words that point into the heap */
  bool careful;
  int watchers;
  size_t bytes; /* marked, and not yet added to the heap's count */
  size_t work;
} marker;
struct mark_requests tri_mark_requests;

size_t tri_mark_work(void) { return LOAD(&marker.work, RELAXED); }
static void add(size_t *counter, size_t amount) { STORE(counter, *counter + amount, RELAXED); }

void tri_mark_watch(int change) {
  marker.watchers += change;
  marker.careful = marker.watchers || tri_mark_requests.layouts || tri_config.typed ||
                   tri_mark_requests.note_stale || barrier_uses_marks();
}

void tri_mark_begin(bool major) {
  if (!marker.list) {
    marker.list = marker.bottom = marker.top = tri_os_map(CAPACITY * sizeof *marker.list);
    marker.end = marker.list + CAPACITY;
    marker.offsets = tri_os_map((size_t)BATCH * PIECE + WORD);
  }
  tri_mark_watch(0);
  if (!major) return;
  tri_heap.marks = tri_heap.spare;
  STORE(&tri_heap.marked, 0, RELAXED);
}

void tri_mark_discard(void) {
  marker.bottom = marker.top = marker.list;
  tri_cards_discard();
  tri_deferred_discard();
}

void tri_mark_abandon(void) {
  tri_mark_discard();
  if (tri_heap.marks == tri_heap.finished) return;
  tri_os_release((uintptr_t)tri_heap.marks, align_up(block_count() * MAX_CELLS / 8, 64 * KIB));
  tri_heap.marks = tri_heap.finished;
}

static NOINLINE void push(uintptr_t start, uintptr_t end) {
  if (marker.top == marker.end && marker.bottom - marker.list >= CAPACITY / 4) {
    memmove(marker.list, marker.bottom, (size_t)(marker.top - marker.bottom) * sizeof *marker.top);
    marker.top -= marker.bottom - marker.list;
    marker.bottom = marker.list;
  }
  __builtin_prefetch((void *)start);
  if (marker.top == marker.end)
    tri_cards_defer(start, end);
  else
    *marker.top++ = (struct span){start, end};
}

/* ---- The careful path: layouts, forwarding, pins, and marks that barriers share. */

static bool shade(struct cell cell) {
  if (is_marked(cell)) return false;
  if (barrier_uses_marks()) {
    if (!mark_atomically(cell)) return false;
  } else {
    STORE(&cell.block->touched, 1, RELAXED);
    put_bit(tri_heap.marks, cell.bit, true);
  }
  marker.bytes += cell.size;
  if (tri_mark_requests.counts_cells) cell.block->live_cells++;
  if (marker.watchers) RUN_FEATURES(shaded, cell.start);
  if (cell.block->contents != CONTENTS_LEAF) push(cell.start, cell.start + cell.size);
  return true;
}

/* Finds the cell where the object at `*address` now is. */
INLINE bool locate(uintptr_t *address, struct cell *cell, bool exact) {
  while (find_cell(*address, cell)) {
    if (LIKELY(LOAD(&cell->block->state, RELAXED) != BLOCK_FROM)) return true;
    uintptr_t now = tri_mark_requests.locate(*cell, exact);
    if (now == cell->start) return true;
    if (!now) break;
    *address += now - cell->start;
  }
  return false;
}

enum root_target tri_mark_root(uintptr_t word, struct cell *cell) {
  if (!locate(&word, cell, false)) return NO_TARGET;
  return shade(*cell) ? WAS_WHITE : WAS_MARKED;
}

void tri_mark_exact(uintptr_t word) {
  struct cell cell;
  if (locate(&word, &cell, true)) shade(cell);
}

INLINE void visit_carefully(uintptr_t slot, uintptr_t word, bool exact) {
  struct cell cell;
  uintptr_t now = word;
  if (!locate(&now, &cell, exact)) {
    if (tri_mark_requests.note_stale && slot) tri_mark_requests.note_stale(slot, word);
    return;
  }
  /* The release pairs with the dependent loads of a thread that reads the slot. */
  if (exact && now != word) CAS((uintptr_t *)slot, &word, now, ACQ_REL);
  if (!exact && tri_mark_requests.pins) put_bit(tri_heap.pins, cell.bit, true);
  if (!is_marked(cell)) shade(cell);
}

NOINLINE void tri_mark_ambiguous(uintptr_t word) { visit_carefully(0, word, false); }

void tri_mark_uncounted(uintptr_t word) {
  if (tri_mark_requests.pins_uncounted) tri_mark_ambiguous(word);
}

static void scan_carefully(uintptr_t start, uintptr_t end) {
  struct cell cell = {0};
  for (uintptr_t slot = start; slot < end; slot += WORD) {
    uintptr_t word = load_word(slot);
    if (slot >= cell.start + cell.size && !find_cell(slot, &cell)) return;
    uint32_t kind = word_kind(cell, slot);
    if (kind >= TRI_WORD_FAT) visit_carefully(slot + WORD, fat_target(cell, slot, kind), false);
    if (word && kind != TRI_WORD_DATA) visit_carefully(slot, word, kind == TRI_WORD_REFERENCE);
  }
}

/* ---- The fast path, for untyped memory. Whether a word is a pointer, and whether its target is
 * white, are both unpredictable, so it goes in two steps and neither branches on the answer. */

/* Appends the offsets of the words that point into the heap; the piece is whole granules.
 * A block made since `extent` was read
 * is named only by stores whose cards are still to be harvested. */
INLINE size_t *gather(struct span piece, uintptr_t base, size_t extent, size_t *out) {
  for (uintptr_t slot = piece.start; slot < piece.end; slot += 2 * WORD) {
    size_t first = load_word(slot) - base, second = load_word(slot + WORD) - base;
    *out = first;
    out += first < extent;
    *out = second;
    out += second < extent;
  }
  return out;
}

INLINE void shade_gathered(const size_t *end) {
  uintptr_t base = tri_heap.base;
  struct block *blocks = tri_heap.blocks;
  uint64_t *table = tri_heap.marks;
  struct span *top = marker.top;
  size_t bytes = 0;
  bool has_room = end - marker.offsets <= marker.end - top;
  for (const size_t *next = marker.offsets; next < end; next++) {
    size_t offset = *next, index = offset >> TRI_BLOCK_SHIFT;
    struct block *block = &blocks[index];
    bool small = LOAD(&block->kind, ACQUIRE) == BLOCK_SMALL;
    size_t number = small ? offset % BLOCK_SIZE * block->reciprocal >> 32 : 0;
    if (UNLIKELY(!small || number >= block->cells || !has_room)) {
      marker.top = top;
      tri_mark_ambiguous(base + offset);
      top = marker.top;
      continue;
    }
    uint64_t *marks = bitmap_of(table, index) + number / 64, bits = LOAD(marks, RELAXED);
    size_t white = ~bits >> number % 64 & 1, size = block->cell_size;
    size_t gray = white & (block->contents != CONTENTS_LEAF);
    uintptr_t start = base + align_down(offset, BLOCK_SIZE) + number * size;
    /* If it is not gray, a line that is in the cache anyway. */
    uintptr_t wanted = (uintptr_t)top + ((start - (uintptr_t)top) & -gray);
    __builtin_prefetch((void *)wanted);
    __builtin_prefetch((void *)(wanted + (MIN(size - 1, 64) & -gray)));
    *top = (struct span){start, start + size};
    top += gray;
    bytes += size & -white;
    STORE(marks, bits | UINT64_C(1) << number % 64, RELAXED);
    /* Not stored again, since allocating threads read its neighbours. */
    if (UNLIKELY(!LOAD(&block->touched, RELAXED))) STORE(&block->touched, 1, RELAXED);
  }
  marker.top = top;
  marker.bytes += bytes;
}

static void scan_fast(uintptr_t start, uintptr_t end) {
  for (size_t most = (size_t)BATCH * PIECE; start < end; start += most) {
    struct span piece = {start, MIN(end, start + most)};
    shade_gathered(gather(piece, tri_heap.base, heap_extent(), marker.offsets));
  }
}

bool tri_mark_scan(uintptr_t start, uintptr_t end) {
  size_t before = marker.bytes;
  if (marker.careful || start % TRI_GRANULE || end % TRI_GRANULE)
    scan_carefully(start, end);
  else
    scan_fast(start, end);
  add(&marker.work, (end - start) / WORD + OBJECT_COST);
  return marker.bytes != before;
}

/* ---- The work list. What is pushed is prefetched, and a batch gives the lines time to arrive. */

static void scan_batch(void) {
  struct span copies[BATCH];
  size_t count = MIN((size_t)(marker.top - marker.bottom), BATCH), bytes = 0, unfinished = 0;
  const struct span *batch =
      tri_config.options.breadth_first ? (marker.bottom += count) - count : (marker.top -= count);
  size_t extent = heap_extent(), *end = marker.offsets;
  uintptr_t base = tri_heap.base;
  bool careful = marker.careful;
  /* Nothing is pushed while the batch is still read from the list. */
  for (const struct span *item = batch; item < batch + count; item++) {
    struct span piece = {item->start, MIN(item->end, item->start + PIECE)};
    bytes += piece.end - piece.start;
    if (UNLIKELY(careful || piece.end != item->end)) copies[unfinished++] = *item;
    if (!careful) end = gather(piece, base, extent, end);
  }
  for (const struct span *item = copies; item < copies + unfinished; item++) {
    if (item->end - item->start > PIECE) push(item->start + PIECE, item->end);
    if (careful) scan_carefully(item->start, MIN(item->end, item->start + PIECE));
  }
  shade_gathered(end);
  add(&marker.work, bytes / WORD + count * OBJECT_COST);
}

static void work_off(size_t goal) {
  while (marker.top != marker.bottom && marker.work < goal) scan_batch();
  if (marker.top == marker.bottom) marker.top = marker.bottom = marker.list;
}

/* Rescans go first, so that an object is not scanned for its mark and then for its card. */
static void advance(size_t words) {
  size_t goal = marker.work + words;
  while (marker.work < goal && marker.top - marker.bottom < STRIDE &&
         (tri_deferred_requeue_some(tri_mark_requeue) || tri_cards_scan_some(tri_mark_scan)))
    add(&marker.work, OBJECT_COST);
  work_off(goal);
}

static bool drain(struct budget *budget) {
  while (marker.top != marker.bottom || tri_cards_are_pending() || tri_deferred_is_pending()) {
    if (!budget->words) return false;
    size_t before = marker.work;
    advance(MIN(budget->words, STRIDE));
    budget->words -= MIN(budget->words, marker.work - before);
    budget->at_least -= MIN(budget->at_least, marker.work - before);
    if (!budget->at_least && budget->deadline != FOREVER && tri_os_now() > budget->deadline)
      budget->words = 0;
  }
  return true;
}

bool tri_mark_drain(struct budget *budget) {
  bool done = drain(budget);
  add_marked_bytes(marker.bytes);
  marker.bytes = 0;
  return done;
}

bool tri_mark_to_fixed_point(struct budget *budget) {
  for (size_t before = SIZE_MAX; tri_mark_drain(budget);) {
    if (before == marked_bytes()) return true;
    before = marked_bytes();
    FOR_EACH_FEATURE (feature, trace) {
      if (!feature->trace(budget)) return false;
    }
  }
  return false;
}

void tri_mark_requeue(uintptr_t start, uintptr_t end) {
  struct cell first;
  if (!find_cell(start, &first) || first.block->contents == CONTENTS_LEAF ||
      !LOAD(&first.block->touched, RELAXED))
    return;
  size_t count = ((end - 1 - first.start) * first.block->reciprocal >> 32) + 1;
  size_t stop = MIN(first.bit + count, align_down(first.bit, MAX_CELLS) + first.block->cells);
  for (size_t bit = first.bit, after; (bit = next_bit(tri_heap.marks, bit, stop, true)) < stop;
       bit = after) {
    after = next_bit(tri_heap.marks, bit + 1, stop, false);
    push(MAX(start, first.start + (bit - first.bit) * first.size),
         MIN(end, first.start + (after - first.bit) * first.size));
  }
}

void tri_mark_visit_gray(span_visitor *visit) {
  for (struct span *item = marker.bottom; item < marker.top; item++) visit(item->start, item->end);
  tri_cards_visit_pending(visit);
  tri_deferred_visit_pending(visit);
  RUN_FEATURES(visit_gray, visit);
}
