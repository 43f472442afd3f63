#include "mark.h"

#include "cards.h"
#include "os.h"
#include "relocate.h"
#include "verify.h"

#include <string.h>

enum {
  CAPACITY = 1 << 17, /* of the work list; what does not fit becomes pending cards */
  PIECE = 2048,       /* bytes of a large object scanned at a time */
  STRIDE = 4096,      /* words between looks at the clock */
  AHEAD = 8,          /* objects prefetched before they are scanned */
  OBJECT_COST = 2,    /* in words */
};

static struct {
  struct span *list, *bottom, *top, *end;
  bool major, careful, pinning;
  void (*watcher)(uintptr_t start);
  size_t bytes, work;
} marker;
static size_t shared_bytes; /* marked by other threads */

size_t tri_mark_bytes(void) { return LOAD(&marker.bytes, RELAXED) + LOAD(&shared_bytes, RELAXED); }
void tri_mark_add_bytes(size_t bytes) { FETCH_ADD(&shared_bytes, bytes, RELAXED); }
size_t tri_mark_work(void) { return LOAD(&marker.work, RELAXED); }
static void add(size_t *counter, size_t amount) { STORE(counter, *counter + amount, RELAXED); }

void tri_mark_watch(void (*watcher)(uintptr_t start)) {
  marker.watcher = watcher;
  marker.careful = watcher || tri_config.typed || tri_config.options.verify || barrier_uses_marks();
}

void tri_mark_begin(bool major) {
  if (!marker.list) {
    marker.list = marker.bottom = marker.top = tri_os_map(CAPACITY * sizeof *marker.list);
    marker.end = marker.list + CAPACITY;
  }
  marker.major = major;
  marker.pinning = tri_config.barrier.counts || (tri_config.moving && major);
  tri_mark_watch(NULL);
  if (!major) return;
  tri_heap.marks = tri_heap.spare;
  STORE(&marker.bytes, 0, RELAXED);
  STORE(&shared_bytes, 0, RELAXED);
}

void tri_mark_abandon(void) {
  marker.bottom = marker.top = marker.list;
  tri_cards_discard();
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
  add(&marker.bytes, cell.size);
  if (tri_config.moving && marker.major) cell.block->live_cells++;
  if (marker.watcher) marker.watcher(cell.start);
  if (cell.block->contents != CONTENTS_LEAF) push(cell.start, cell.start + cell.size);
  return true;
}

/* Finds the cell where the object at `*address` now is. */
INLINE bool locate(uintptr_t *address, struct cell *cell, bool exact) {
  while (find_cell(*address, cell)) {
    if (LIKELY(LOAD(&cell->block->state, RELAXED) != BLOCK_FROM)) return true;
    uintptr_t now = forwarded_start(*cell);
    if (now == cell->start) return true;
    if (!now) break;
    if (!exact) cell->block->flagged = OLD_ADDRESS_SEEN;
    *address += now - cell->start;
  }
  return false;
}

bool tri_mark_root(uintptr_t word, struct cell *cell) {
  if (!locate(&word, cell, false)) return false;
  shade(*cell);
  return true;
}

void tri_mark_exact(uintptr_t word) {
  struct cell cell;
  if (locate(&word, &cell, true)) shade(cell);
}

INLINE void visit_carefully(uintptr_t slot, uintptr_t word, bool exact) {
  struct cell cell;
  uintptr_t now = word;
  if (!locate(&now, &cell, exact)) {
    if (tri_config.options.verify && slot) tri_verify_note_stale(slot, word);
    return;
  }
  /* The release pairs with the dependent loads of a thread that reads the slot. */
  if (exact && now != word) CAS((uintptr_t *)slot, &word, now, ACQ_REL);
  if (!exact && marker.pinning) put_bit(tri_heap.pins, cell.bit, true);
  if (!is_marked(cell)) shade(cell);
}

NOINLINE void tri_mark_ambiguous(uintptr_t word) { visit_carefully(0, word, false); }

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

/* ---- The fast path: the same for untyped memory, with the marker's state in registers. A block
 * made since `extent` was read is named only by stores whose cards are still to be harvested. */

struct fast {
  uintptr_t base;
  size_t extent, bytes;
  struct block *blocks;
  uint64_t *marks;
  struct span *top;
};

INLINE struct fast enter_fast(void) {
  return (struct fast){tri_heap.base,   heap_extent(),  0,
                       tri_heap.blocks, tri_heap.marks, marker.top};
}

INLINE void leave_fast(const struct fast *fast) {
  marker.top = fast->top;
  add(&marker.bytes, fast->bytes);
}

INLINE void visit_fast(struct fast *fast, uintptr_t word) {
  size_t offset = word - fast->base;
  if (offset >= fast->extent) return;
  size_t index = offset >> TRI_BLOCK_SHIFT;
  struct block *block = &fast->blocks[index];
  if (UNLIKELY(LOAD(&block->kind, ACQUIRE) != BLOCK_SMALL || fast->top == marker.end)) {
    marker.top = fast->top;
    tri_mark_ambiguous(word);
    fast->top = marker.top;
    return;
  }
  size_t number = offset % BLOCK_SIZE * block->reciprocal >> 32;
  uint64_t *marks = bitmap_of(fast->marks, index) + number / 64, bits = LOAD(marks, RELAXED);
  if (bits >> number % 64 & 1 || UNLIKELY(number >= block->cells)) return;
  size_t size = block->cell_size;
  uintptr_t start = align_down(word, BLOCK_SIZE) + number * size;
  *fast->top = (struct span){start, start + size};
  fast->top += block->contents != CONTENTS_LEAF;
  fast->bytes += size;
  STORE(&block->touched, 1, RELAXED);
  STORE(marks, bits | UINT64_C(1) << number % 64, RELAXED);
}

INLINE void scan_fast(struct fast *fast, uintptr_t start, uintptr_t end) {
  for (uintptr_t slot = start; slot < end; slot += WORD) visit_fast(fast, load_word(slot));
}

bool tri_mark_scan(uintptr_t start, uintptr_t end) {
  size_t before = marker.bytes;
  if (marker.careful) {
    scan_carefully(start, end);
  } else {
    struct fast fast = enter_fast();
    scan_fast(&fast, start, end);
    leave_fast(&fast);
  }
  add(&marker.work, (end - start) / WORD + OBJECT_COST);
  return marker.bytes != before;
}

/* ---- The work list */

INLINE struct span pop(struct span **top, bool breadth_first) {
  struct span *item = breadth_first ? marker.bottom : *top - 1, piece = *item;
  if (UNLIKELY(piece.end - piece.start > PIECE))
    item->start = piece.end = piece.start + PIECE;
  else if (breadth_first)
    marker.bottom++;
  else
    --*top;
  return piece;
}

/* Objects wait in a short queue between the work list and their scan, while their lines arrive. */
INLINE void work_off(size_t words, bool careful, bool breadth_first) {
  struct span queue[AHEAD];
  size_t in = 0, out = 0, done = 0;
  struct fast fast = enter_fast();
  struct span **top = careful ? &marker.top : &fast.top;
  for (;;) {
    while (in - out < AHEAD && *top != marker.bottom && done < words) {
      struct span piece = pop(top, breadth_first);
      __builtin_prefetch((void *)piece.start);
      done += (piece.end - piece.start) / WORD + OBJECT_COST;
      queue[in++ % AHEAD] = piece;
    }
    if (in == out) break;
    struct span piece = queue[out++ % AHEAD];
    if (careful)
      scan_carefully(piece.start, piece.end);
    else
      scan_fast(&fast, piece.start, piece.end);
  }
  if (!careful) leave_fast(&fast);
  add(&marker.work, done);
  if (marker.top == marker.bottom) marker.top = marker.bottom = marker.list;
}

/* Cards go first, so that an object is not scanned for its mark and then for its card. */
static void advance(size_t words) {
  size_t goal = marker.work + words;
  while (marker.top - marker.bottom < STRIDE && tri_cards_scan_some())
    if (marker.work >= goal) return;
  if (marker.careful)
    work_off(words, true, tri_config.options.breadth_first);
  else if (tri_config.options.breadth_first)
    work_off(words, false, true);
  else
    work_off(words, false, false);
}

bool tri_mark_drain(struct budget *budget) {
  while (marker.top != marker.bottom || tri_cards_are_pending()) {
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

void tri_mark_requeue(uintptr_t start, uintptr_t end) {
  struct cell cell;
  while (start < end && find_cell(start, &cell)) {
    if (!cell.block->touched || cell.block->contents == CONTENTS_LEAF) return;
    uintptr_t cell_end = cell.start + cell.size;
    if (is_marked(cell)) push(start, MIN(end, cell_end));
    if (end <= cell_end) return;
    size_t last = align_down(cell.bit, MAX_CELLS) + cell.block->cells;
    last = MIN(last, cell.bit + 1 + ((end - cell_end) * cell.block->reciprocal >> 32) + 1);
    size_t next = next_bit(tri_heap.marks, cell.bit + 1, last, true);
    if (next == last) return;
    start = cell.start + (next - cell.bit) * cell.size;
  }
}

void tri_mark_visit_gray(span_visitor *visit) {
  for (struct span *item = marker.bottom; item < marker.top; item++) visit(item->start, item->end);
  tri_cards_visit_pending(visit);
}
