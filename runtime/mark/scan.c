#include "mark/scan.h"

#include "base/os.h"
#include "mark/feature.h"

#include <string.h>

struct mark_requests tri_mark_requests;
static bool is_minor, is_careful;
static int watchers;

void tri_marker_create(struct marker *marker, size_t capacity) {
  marker->list = marker->bottom = marker->top =
      tri_os_map((capacity + BATCH) * sizeof *marker->list);
  marker->batch = marker->end = marker->list + capacity;
  size_t words = BATCH * PIECE / WORD + 1;
  marker->offsets = tri_os_map(words * (2 * WORD + sizeof(struct claim)));
  marker->others = marker->offsets + words;
  marker->claims = (struct claim *)(marker->others + words);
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

/* ---- The fast path, for untyped memory */

/* Most words of an old object name old ones, which in a minor cycle their block alone may show. */
INLINE size_t *keep_young(size_t *out, const size_t *end) {
  const uint8_t *young = tri_heap.young;
  for (const size_t *next = out; next < end; next++) {
    size_t offset = *out = *next;
    out += LOAD(&young[offset >> TRI_BLOCK_SHIFT], RELAXED);
  }
  return out;
}

/* Markers may race to fill in a shortcut, but they store the same. */
static void shade_without_shortcut(struct marker *marker, size_t offset) {
  visit_carefully(marker, 0, tri_heap.base + offset, false);
  const struct block *block = &tri_heap.blocks[offset >> TRI_BLOCK_SHIFT];
  struct shortcut *shortcut = &tri_heap.shortcuts[offset >> TRI_BLOCK_SHIFT];
  if (LOAD(&block->kind, ACQUIRE) != BLOCK_SMALL || !LOAD(&block->touched, RELAXED) ||
      LOAD(&shortcut->limit, RELAXED))
    return;
  STORE(&shortcut->reciprocal, block->reciprocal, RELAXED);
  STORE(&shortcut->size, (uint16_t)(block->cell_size + (block->contents != CONTENTS_LEAF)),
        RELAXED);
  STORE(&shortcut->limit, (uint16_t)(block->cells * block->cell_size), RELEASE);
}

INLINE void shade_others(struct marker *marker, const size_t *next, const size_t *end) {
  for (; next < end; next++) shade_without_shortcut(marker, *next);
}

INLINE void shade_all(struct marker *marker, const size_t *end) {
  if (UNLIKELY(end - marker->offsets > marker->end - marker->top))
    shade_others(marker, marker->offsets, end);
  else if (end != marker->offsets)
    shade_others(marker, marker->others, tri_shade_gathered(marker, end));
}

static void scan_fast(struct marker *marker, uintptr_t start, uintptr_t end) {
  for (size_t most = (size_t)BATCH * PIECE; start < end; start += most) {
    struct span piece = {start, MIN(end, start + most)};
    size_t *found = tri_gather(&piece, &piece + 1, marker->offsets);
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

/* ---- Gray spans. A batch is taken from the list, and its lines are fetched while the targets of
 * the one before are shaded. */

enum { SMALL_BATCH = BATCH * PIECE / 8 };

INLINE struct span *take_batch(struct marker *marker, struct span *batch) {
  size_t count = MIN(gray_count(marker), BATCH), bytes = 0;
  const struct span *from =
      tri_config.options.breadth_first ? (marker->bottom += count) - count : (marker->top -= count);
  struct span *end = batch + count;
  for (struct span *item = batch; item < end; item++, from++) {
    *item = *from;
    __builtin_prefetch((void *)from->start);
    __builtin_prefetch((char *)from->end - 1);
    bytes += from->end - from->start;
  }
  /* A small batch costs about the same however its bytes are spread. */
  for (struct span *item = batch; bytes > SMALL_BATCH && item < end; item++) {
    if (item->end - item->start <= PIECE) continue;
    tri_scan_push(marker, item->start + PIECE, item->end);
    bytes -= item->end - item->start - PIECE;
    item->end = item->start + PIECE;
  }
  marker->work += bytes / WORD + count * OBJECT_COST;
  return end;
}

/* Scans the pieces that need care, and leaves the others. */
static struct span *take_care(struct marker *marker, struct span *batch, const struct span *end) {
  struct span *out = batch;
  for (; batch < end; batch++)
    if (needs_care(batch->start))
      scan_carefully(marker, batch->start, batch->end);
    else
      *out++ = *batch;
  return out;
}

void tri_scan_gray(struct marker *marker, size_t goal) {
  struct span *batch = marker->batch;
  size_t *found = marker->offsets;
  bool may_need_care = is_careful || tri_mark_requests.layouts;
  while (found != marker->offsets || (gray_count(marker) && marker->work < goal)) {
    if (found == marker->offsets && gray_count(marker) <= CHAIN_WIDTH && !may_need_care)
      shade_others(marker, marker->others, tri_follow_chain(marker, goal));
    struct span *end = marker->work < goal ? take_batch(marker, batch) : batch;
    shade_all(marker, found);
    if (may_need_care) end = take_care(marker, batch, end);
    found = end == batch ? marker->offsets : tri_gather(batch, end, marker->offsets);
  }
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
