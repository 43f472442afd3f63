#include "mark/scan.h"

#include "base/os.h"
#include "mark/feature.h"

#include <string.h>

enum {
  PIECE = 512, /* bytes of an object scanned at a time */
  BATCH = 32,  /* pieces scanned together */
};

struct mark_requests tri_mark_requests;
static bool is_minor, is_careful;
static int watchers;

void tri_marker_create(struct marker *marker, size_t capacity) {
  marker->list = marker->bottom = marker->top = tri_os_map(capacity * sizeof *marker->list);
  marker->end = marker->list + capacity;
  marker->offsets = tri_os_map((size_t)BATCH * PIECE + WORD);
}

void tri_scan_watch(int change) {
  watchers += change;
  is_careful = watchers || tri_config.typed || tri_mark_requests.note_stale || barrier_uses_marks();
}

void tri_scan_begin(bool major) {
  is_minor = !major;
  tri_scan_watch(0);
}

NOINLINE void tri_scan_push(struct marker *marker, uintptr_t start, uintptr_t end) {
  if (marker->top == marker->end &&
      marker->bottom - marker->list >= (marker->end - marker->list) / 4) {
    memmove(marker->list, marker->bottom, gray_count(marker) * sizeof *marker->top);
    marker->top -= marker->bottom - marker->list;
    marker->bottom = marker->list;
  }
  __builtin_prefetch((void *)start);
  if (marker->top == marker->end)
    marker->overflow(marker, (struct span){start, end});
  else
    *marker->top++ = (struct span){start, end};
}

/* ---- The careful path: layouts, forwarding, pins, and marks that barriers share. */

static bool shade(struct marker *marker, struct cell cell) {
  if (is_marked(cell)) return false;
  if (marker->is_shared || barrier_uses_marks()) {
    if (!mark_atomically(cell)) return false;
  } else {
    STORE(&cell.block->touched, 1, RELAXED);
    put_bit(tri_heap.marks, cell.bit, true);
  }
  marker->bytes += cell.size;
  if (tri_mark_requests.counts_cells) FETCH_ADD(&cell.block->live_cells, 1, RELAXED);
  if (watchers) RUN_FEATURES(shaded, cell.start);
  if (cell.block->contents != CONTENTS_LEAF)
    tri_scan_push(marker, cell.start, cell.start + cell.size);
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

enum root_target tri_scan_target(struct marker *marker, uintptr_t word, bool exact,
                                 struct cell *cell) {
  if (!locate(&word, cell, exact)) return NO_TARGET;
  return shade(marker, *cell) ? WAS_WHITE : WAS_MARKED;
}

INLINE void visit_carefully(struct marker *marker, uintptr_t slot, uintptr_t word, bool exact) {
  struct cell cell;
  uintptr_t now = word;
  if (!locate(&now, &cell, exact)) {
    if (tri_mark_requests.note_stale && slot) tri_mark_requests.note_stale(slot, word);
    return;
  }
  /* The release pairs with the dependent loads of a thread that reads the slot. */
  if (exact && now != word) CAS((uintptr_t *)slot, &word, now, ACQ_REL);
  if (!exact && tri_mark_requests.pins && !test_bit(tri_heap.pins, cell.bit))
    FETCH_OR(&tri_heap.pins[cell.bit / 64], UINT64_C(1) << cell.bit % 64, RELAXED);
  if (!is_marked(cell)) shade(marker, cell);
}

NOINLINE void tri_scan_word(struct marker *marker, uintptr_t slot, uintptr_t word, bool exact) {
  visit_carefully(marker, slot, word, exact);
}

static void scan_carefully(struct marker *marker, uintptr_t start, uintptr_t end) {
  struct cell cell = {0};
  for (uintptr_t slot = start; slot < end; slot += WORD) {
    uintptr_t word = load_word(slot);
    if (slot >= cell.start + cell.size && !find_cell(slot, &cell)) return;
    uint32_t kind = word_kind(cell, slot);
    if (kind >= TRI_WORD_FAT)
      visit_carefully(marker, slot + WORD, fat_target(cell, slot, kind), false);
    if (word && kind != TRI_WORD_DATA)
      visit_carefully(marker, slot, word, kind == TRI_WORD_REFERENCE);
  }
}

INLINE bool needs_care(uintptr_t start) {
  return is_careful ||
         (tri_mark_requests.layouts && tri_heap.blocks[block_of(start)].contents == CONTENTS_TYPED);
}

/* ---- The fast path, for untyped memory. Whether a word is a pointer, and whether its target is
 * white, are both unpredictable, so it goes in steps and none branches on the answer. */

/* Appends the offsets of the words that point into the heap; the piece is whole granules. A block
 * made since `extent` was read is named only by stores whose cards are still to be harvested. */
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

/* Most words of an old object name old ones, which in a minor cycle their block alone may show. */
INLINE size_t *keep_young(size_t *out, const size_t *end) {
  const uint8_t *young = tri_heap.young;
  for (const size_t *next = out; next < end; next++) {
    size_t offset = *out = *next;
    out += LOAD(&young[offset >> TRI_BLOCK_SHIFT], RELAXED);
  }
  return out;
}

INLINE void shade_gathered(struct marker *marker, const size_t *end, bool is_shared) {
  uintptr_t base = tri_heap.base;
  struct block *blocks = tri_heap.blocks;
  uint64_t *table = tri_heap.marks;
  struct span *top = marker->top;
  size_t bytes = 0;
  bool has_room = end - marker->offsets <= marker->end - top;
  for (const size_t *next = marker->offsets; next < end; next++) {
    size_t offset = *next, index = offset >> TRI_BLOCK_SHIFT;
    struct block *block = &blocks[index];
    bool small = LOAD(&block->kind, ACQUIRE) == BLOCK_SMALL;
    size_t number = small ? offset % BLOCK_SIZE * block->reciprocal >> 32 : 0;
    if (UNLIKELY(!small || number >= block->cells || !has_room)) {
      marker->top = top;
      tri_scan_word(marker, 0, base + offset, false);
      top = marker->top;
      continue;
    }
    uint64_t *marks = bitmap_of(table, index) + number / 64, bits = LOAD(marks, RELAXED);
    uint64_t mask = UINT64_C(1) << number % 64;
    size_t white = !(bits & mask), size = block->cell_size;
    if (!is_shared)
      STORE(marks, bits | mask, RELAXED);
    else if (!white || FETCH_OR(marks, mask, RELAXED) & mask)
      continue; /* a branch costs less than an atomic for every word */
    size_t gray = white & (block->contents != CONTENTS_LEAF);
    uintptr_t start = base + align_down(offset, BLOCK_SIZE) + number * size;
    /* If it is not gray, a line that is in the cache anyway. */
    uintptr_t wanted = (uintptr_t)top + ((start - (uintptr_t)top) & -gray);
    __builtin_prefetch((void *)wanted);
    __builtin_prefetch((void *)(wanted + (MIN(size - 1, 64) & -gray)));
    *top = (struct span){start, start + size};
    top += gray;
    bytes += size & -white;
    /* Not stored again, since allocating threads read its neighbours. */
    if (UNLIKELY(!LOAD(&block->touched, RELAXED))) STORE(&block->touched, 1, RELAXED);
  }
  marker->top = top;
  marker->bytes += bytes;
}

static NOINLINE void shade_alone(struct marker *marker, const size_t *end) {
  shade_gathered(marker, end, false);
}
static NOINLINE void shade_shared(struct marker *marker, const size_t *end) {
  shade_gathered(marker, end, true);
}

INLINE void shade_all(struct marker *marker, const size_t *end) {
  if (end != marker->offsets) (marker->is_shared ? shade_shared : shade_alone)(marker, end);
}

static void scan_fast(struct marker *marker, uintptr_t start, uintptr_t end) {
  for (size_t most = (size_t)BATCH * PIECE; start < end; start += most) {
    struct span piece = {start, MIN(end, start + most)};
    size_t *found = gather(piece, tri_heap.base, heap_extent(), marker->offsets);
    shade_all(marker, is_minor ? keep_young(marker->offsets, found) : found);
  }
}

bool tri_scan_span(struct marker *marker, uintptr_t start, uintptr_t end) {
  size_t before = marker->bytes;
  if (needs_care(start) || start % TRI_GRANULE || end % TRI_GRANULE)
    scan_carefully(marker, start, end);
  else
    scan_fast(marker, start, end);
  marker->work += (end - start) / WORD + OBJECT_COST;
  return marker->bytes != before;
}

/* ---- Gray spans. What is pushed is prefetched, and a batch gives the lines time to arrive. */

INLINE void scan_batch(struct marker *marker, bool may_need_care) {
  struct span copies[BATCH];
  size_t count = MIN(gray_count(marker), BATCH), bytes = 0, unfinished = 0;
  const struct span *batch =
      tri_config.options.breadth_first ? (marker->bottom += count) - count : (marker->top -= count);
  size_t extent = heap_extent(), *end = marker->offsets;
  uintptr_t base = tri_heap.base;
  /* Nothing is pushed while the batch is still read from the list. */
  for (const struct span *item = batch; item < batch + count; item++) {
    struct span piece = {item->start, MIN(item->end, item->start + PIECE)};
    bool careful = may_need_care && needs_care(item->start);
    bytes += piece.end - piece.start;
    if (UNLIKELY(careful || piece.end != item->end)) copies[unfinished++] = *item;
    if (!careful) end = gather(piece, base, extent, end);
  }
  for (const struct span *item = copies; item < copies + unfinished; item++) {
    if (item->end - item->start > PIECE) tri_scan_push(marker, item->start + PIECE, item->end);
    if (may_need_care && needs_care(item->start))
      scan_carefully(marker, item->start, MIN(item->end, item->start + PIECE));
  }
  shade_all(marker, end);
  marker->work += bytes / WORD + count * OBJECT_COST;
}

void tri_scan_gray(struct marker *marker, size_t goal) {
  if (is_careful || tri_mark_requests.layouts)
    while (gray_count(marker) && marker->work < goal) scan_batch(marker, true);
  else
    while (gray_count(marker) && marker->work < goal) scan_batch(marker, false);
  if (!gray_count(marker)) marker->top = marker->bottom = marker->list;
}

void tri_scan_requeue(struct marker *marker, uintptr_t start, uintptr_t end) {
  struct cell first;
  if (!find_cell(start, &first) || first.block->contents == CONTENTS_LEAF ||
      !LOAD(&first.block->touched, RELAXED))
    return;
  size_t count = ((end - 1 - first.start) * first.block->reciprocal >> 32) + 1;
  size_t stop = MIN(first.bit + count, align_down(first.bit, MAX_CELLS) + first.block->cells);
  for (size_t bit = first.bit, after; (bit = next_bit(tri_heap.marks, bit, stop, true)) < stop;
       bit = after) {
    after = next_bit(tri_heap.marks, bit + 1, stop, false);
    tri_scan_push(marker, MAX(start, first.start + (bit - first.bit) * first.size),
                  MIN(end, first.start + (after - first.bit) * first.size));
  }
}
