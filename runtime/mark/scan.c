#include "mark/scan.h"

#include "base/os.h"
#include "mark/feature.h"
#include "mark/gather.h"

#include <string.h>

enum {
  PIECE = 512, /* bytes of an object scanned at a time */
  BATCH = 32,  /* pieces scanned together */
};

struct mark_requests tri_mark_requests;
static bool is_minor, is_careful;
static int watchers;
static gatherer *gather;

void tri_marker_create(struct marker *marker, size_t capacity) {
  marker->list = marker->bottom = marker->top = tri_os_map(capacity * sizeof *marker->list);
  marker->end = marker->list + capacity;
  marker->offsets = tri_os_map((size_t)BATCH * PIECE + GATHER_SPILL * WORD);
}

void tri_scan_watch(int change) {
  watchers += change;
  is_careful = watchers || tri_config.typed || tri_mark_requests.note_stale || barrier_uses_marks();
}

void tri_scan_begin(bool major) {
  if (!gather) gather = tri_gatherer();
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

/* ---- The fast path, for untyped memory. Whether a target is white is unpredictable, so it goes in
 * steps, each of which shortens a list without branching on the answer. */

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
static NOINLINE void shade_without_shortcut(struct marker *marker, size_t offset) {
  visit_carefully(marker, 0, tri_heap.base + offset, false);
  const struct block *block = &tri_heap.blocks[offset >> TRI_BLOCK_SHIFT];
  if (LOAD(&block->kind, ACQUIRE) != BLOCK_SMALL || !LOAD(&block->touched, RELAXED)) return;
  struct shortcut *shortcut = &tri_heap.shortcuts[offset >> TRI_BLOCK_SHIFT];
  STORE(&shortcut->reciprocal, block->reciprocal, RELAXED);
  STORE(&shortcut->size, (uint16_t)(block->cell_size + (block->contents != CONTENTS_LEAF)),
        RELAXED);
  STORE(&shortcut->limit, (uint16_t)(block->cells * block->cell_size), RELEASE);
}

/* Turns the offsets into the bit numbers of the white cells. A marker that is alone marks them. */
INLINE size_t *keep_white(struct marker *marker, const size_t *end, bool is_shared) {
  struct shortcut *shortcuts = tri_heap.shortcuts;
  uint64_t *marks = tri_heap.marks;
  size_t *out = marker->offsets;
  for (const size_t *next = out; next < end; next++) {
    size_t index = *next >> TRI_BLOCK_SHIFT, within = *next % BLOCK_SIZE;
    if (UNLIKELY(within >= LOAD(&shortcuts[index].limit, ACQUIRE))) {
      shade_without_shortcut(marker, *next);
      continue;
    }
    size_t bit = index * MAX_CELLS + (within * LOAD(&shortcuts[index].reciprocal, RELAXED) >> 32);
    uint64_t before = LOAD(&marks[bit / 64], RELAXED), after = before | UINT64_C(1) << bit % 64;
    if (!is_shared) STORE(&marks[bit / 64], after, RELAXED);
    *out = bit;
    out += before < after;
  }
  return out;
}

INLINE void push_white(struct marker *marker, const size_t *end, bool is_shared, bool has_room) {
  uintptr_t base = tri_heap.base;
  struct shortcut *shortcuts = tri_heap.shortcuts;
  uint64_t *marks = tri_heap.marks;
  struct span *top = marker->top;
  size_t bytes = 0;
  for (const size_t *next = marker->offsets; next < end; next++) {
    size_t bit = *next, index = bit / MAX_CELLS, mask = UINT64_C(1) << bit % 64;
    if (is_shared && UNLIKELY(FETCH_OR(&marks[bit / 64], mask, RELAXED) & mask)) continue;
    size_t size = LOAD(&shortcuts[index].size, RELAXED), is_scanned = size % 2;
    size -= is_scanned;
    uintptr_t start = base + index * BLOCK_SIZE + bit % MAX_CELLS * size;
    bytes += size;
    if (has_room) {
      *top = (struct span){start, start + size};
      top += is_scanned;
    } else if (is_scanned) {
      tri_scan_push(marker, start, start + size);
    }
  }
  if (has_room) marker->top = top;
  marker->bytes += bytes;
}

INLINE void shade_gathered(struct marker *marker, const size_t *end, bool is_shared) {
  end = keep_white(marker, end, is_shared);
  if (LIKELY(end - marker->offsets <= marker->end - marker->top))
    push_white(marker, end, is_shared, true);
  else
    push_white(marker, end, is_shared, false);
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
    size_t *found = gather(&piece, &piece + 1, marker->offsets);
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

INLINE struct span *take_batch(struct marker *marker, struct span *batch) {
  size_t count = MIN(gray_count(marker), BATCH), bytes = 0, sizes = 0;
  const struct span *from =
      tri_config.options.breadth_first ? (marker->bottom += count) - count : (marker->top -= count);
  struct span *end = batch + count;
  for (struct span *item = batch; item < end; item++, from++) {
    size_t size = from->end - from->start;
    __builtin_prefetch((void *)from->start);
    __builtin_prefetch((char *)from->end - 1);
    *item = *from;
    bytes += size;
    sizes |= size - 1;
  }
  for (struct span *item = batch; UNLIKELY(sizes >= PIECE) && item < end; item++) {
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
  struct span batch[BATCH];
  size_t *found = marker->offsets;
  for (bool more = true; more;) {
    struct span *end = marker->work < goal ? take_batch(marker, batch) : batch;
    more = end != batch || found != marker->offsets;
    shade_all(marker, found);
    if (is_careful || tri_mark_requests.layouts) end = take_care(marker, batch, end);
    found = end == batch ? marker->offsets : gather(batch, end, marker->offsets);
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
