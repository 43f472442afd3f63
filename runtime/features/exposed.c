#include "features/exposed.h"

#include "barriers/barrier.h"
#include "base/os.h"
#include "base/stats.h"
#include "features/exposures.h"
#include "features/variables.h"
#include "heap/cards.h"
#include "mark/mark.h"
#include "threads/stacks.h"
#include "threads/thread.h"

#include <string.h>

enum {
  NEAR_WORDS = 32,  /* of one object that is given again, a call reads this many */
  AGAIN_WORDS = 64, /* and of the objects that it points at, this many in all */
  FIRST_ROOM = 32,
};

uint64_t *tri_exposed;
static uint64_t *exposed_blocks;     /* one bit a block: some cell of it is exposed */
static uint64_t *followed;           /* one bit a cell; each of these is exposed */
static bool is_scanned, is_followed; /* in this pause */
static struct budget *allowance;

/* A leaf holds no references, but a library may keep its address, so it must not move. */
static bool needs_exposing(struct cell cell) {
  return cell.block->contents != CONTENTS_LEAF || (tri_read_barrier && has_layout(cell.block));
}

static bool set_bit(uint64_t *table, size_t bit) {
  uint64_t mask = UINT64_C(1) << bit % 64;
  return !test_bit(table, bit) && !(FETCH_OR(&table[bit / 64], mask, ACQ_REL) & mask);
}

static void record(struct cell cell, const char *name, const void *site) {
  set_bit(exposed_blocks, block_of(cell.start));
  if (set_bit(tri_exposed, cell.bit)) {
    FETCH_ADD(&tri_stats.bytes_exposed, cell.size, RELAXED);
    if (tri_config.options.stats) tri_exposures_add(name, site, cell.size);
  }
}

/* The library will read without a read barrier, and overwrite without a deletion barrier, so both
 * run now. The bit comes last, since another thread that sees it calls the library at once. */
static void expose(struct cell cell, const char *name, const void *site) {
  if (is_exposed(cell)) return;
  postpone_pauses();
  tri_before_read((void *)cell.start, cell.size);
  if (tri_config.barrier.shades_old && cell.block->contents != CONTENTS_LEAF)
    tri_before_write(cell.start, cell.start + cell.size);
  record(cell, name, site);
  allow_pauses();
}

void tri_expose_at(uintptr_t word, const char *name, const void *site) {
  struct cell cell;
  if (find_cell(word, &cell) && needs_exposing(cell)) expose(cell, name, site);
}

void tri_expose(const void *object) {
  tri_expose_at((uintptr_t)object, "tri_expose", __builtin_return_address(0));
}

/* ---- Following. A walk keeps the cells that it has yet to read, by their bits, which are no
 * roots. No cycle may end before it has read them. */

struct walk {
  const char *name;
  const void *site;
  bool is_in_pause;
  size_t count, room, *waiting, first[FIRST_ROOM];
};

static void begin_walk(struct walk *walk, const char *name, const void *site, bool is_in_pause) {
  walk->name = name, walk->site = site, walk->is_in_pause = is_in_pause;
  walk->count = 0, walk->room = FIRST_ROOM, walk->waiting = walk->first;
}

static void release_room(struct walk *walk) {
  if (walk->waiting != walk->first) tri_os_unmap(walk->waiting, walk->room * WORD);
}

static void grow(struct walk *walk) {
  size_t room = MAX(2 * walk->room, 64 * KIB / WORD);
  size_t *waiting = memcpy(tri_os_map(room * WORD), walk->waiting, walk->count * WORD);
  release_room(walk);
  walk->waiting = waiting, walk->room = room;
}

static NOINLINE void add(struct walk *walk, uintptr_t word) {
  struct cell cell;
  if (!find_cell(word, &cell)) return;
  /* Only a pause meets old addresses, since a thread heals each object that it exposes. */
  if (walk->is_in_pause && cell.block->state == BLOCK_FROM &&
      !find_cell(tri_mark_requests.locate(cell, true), &cell))
    return;
  (walk->is_in_pause ? record : expose)(cell, walk->name, walk->site);
  if (!set_bit(followed, cell.bit)) return;
  if (walk->count == walk->room) grow(walk);
  walk->waiting[walk->count++] = cell.bit;
}

/* True if the cell needed nothing. */
INLINE bool reach(struct walk *walk, struct cell cell) {
  if (test_bit(followed, cell.bit)) return true;
  if (needs_exposing(cell)) add(walk, cell.start);
  return false;
}

INLINE uintptr_t target_of(struct cell cell, uintptr_t slot) {
  if (LIKELY(cell.block->contents == CONTENTS_AMBIGUOUS)) return load_word(slot);
  uint32_t kind = cell.block->contents == CONTENTS_LEAF ? TRI_WORD_DATA : word_kind(cell, slot);
  if (kind == TRI_WORD_DATA) return 0;
  return kind >= TRI_WORD_FAT ? fat_target(cell, slot, kind) : load_word(slot);
}

/* The first word of the span that may name a cell that lacks its bit in `followed` or in `also`.
 * Nearly all the time goes here, so it knows only small cells. */
INLINE uintptr_t skip_settled(uintptr_t slot, uintptr_t end, const uint64_t *also) {
  size_t extent = heap_extent();
  uintptr_t base = tri_heap.base;
  const struct block *blocks = tri_heap.blocks;
  const uint64_t *bits = followed;
  for (; slot < end; slot += WORD) {
    size_t offset = load_word(slot) - base, index = offset >> TRI_BLOCK_SHIFT;
    if (offset >= extent) continue;
    if (LOAD(&blocks[index].kind, ACQUIRE) != BLOCK_SMALL) break;
    size_t bit = index * MAX_CELLS + (offset % BLOCK_SIZE * blocks[index].reciprocal >> 32);
    uint64_t both =
        LOAD(&bits[bit / 64], RELAXED) & (also ? LOAD(&also[bit / 64], RELAXED) : ~0ULL);
    if (!(both >> bit % 64 & 1)) break;
  }
  return slot;
}

INLINE void read_words(struct walk *walk, struct cell cell, struct span words) {
  struct cell target;
  for (uintptr_t slot = words.start; slot < words.end; slot += WORD) {
    if (cell.block->contents == CONTENTS_AMBIGUOUS) slot = skip_settled(slot, words.end, NULL);
    if (slot < words.end && find_cell(target_of(cell, slot), &target)) reach(walk, target);
  }
}

static void read_cell(struct walk *walk, struct cell cell) {
  read_words(walk, cell, (struct span){cell.start, cell.start + cell.size});
}

static void end_walk(struct walk *walk, void (*read)(struct walk *walk, struct cell cell)) {
  while (walk->count) {
    size_t bit = walk->waiting[--walk->count];
    read(walk, cell_at(bit / MAX_CELLS, bit % MAX_CELLS));
  }
  release_room(walk);
}

INLINE struct span words_near(struct cell cell, uintptr_t word, size_t most) {
  uintptr_t start = cell.size <= most * WORD ? cell.start : align_down(word, WORD);
  return (struct span){start, MIN(cell.start + cell.size, start + most * WORD)};
}

/* The program may have linked in an object for this call alone, which no pause would find. To read
 * all that is followed would make each call cost as much as a cycle, so it reads two levels. */
static void read_again(struct walk *walk, struct cell cell, uintptr_t word) {
  struct span near = words_near(cell, word, NEAR_WORDS);
  size_t left = AGAIN_WORDS;
  for (uintptr_t slot = near.start; slot < near.end; slot += WORD) {
    struct cell second;
    uintptr_t target = target_of(cell, slot);
    if (!find_cell(target, &second) || !reach(walk, second)) continue;
    struct span next = words_near(second, target, MIN(left, NEAR_WORDS));
    left -= (next.end - next.start) / WORD;
    read_words(walk, second, next);
  }
}

void tri_follow_at(uintptr_t word, const char *name, const void *site) {
  struct cell cell;
  struct walk walk;
  if (!find_cell(word, &cell) || !needs_exposing(cell)) return;
  begin_walk(&walk, name, site, false);
  postpone_pauses();
  if (reach(&walk, cell)) read_again(&walk, cell, word);
  end_walk(&walk, read_cell);
  allow_pauses();
}

void tri_follow_new(uintptr_t word, const char *name, const void *site) {
  struct cell cell;
  if (!find_cell(word, &cell) || !needs_exposing(cell)) return;
  expose(cell, name, site);
  set_bit(followed, cell.bit);
}

void tri_expose_copy(uintptr_t copy, struct cell original, const char *name, const void *site) {
  (test_bit(followed, original.bit) ? tri_follow_at : tri_expose_at)(copy, name, site);
}

void tri_follow_anew(struct cell cell) {
  __atomic_fetch_and(&followed[cell.bit / 64], ~(UINT64_C(1) << cell.bit % 64), __ATOMIC_RELAXED);
}

/* ---- In pauses */

#define FOR_EACH_BLOCK(index)                                                                      \
  for (size_t end = block_count(), index = 0;                                                      \
       (index = next_bit(exposed_blocks, index, end, true)) < end; (index)++)

/* Visits the runs of exposed cells that are in `only` and not in `except`. Either may be null. */
static void visit_exposed(uint64_t *only, uint64_t *except, span_visitor *visit) {
  FOR_EACH_BLOCK (index) {
    const struct block *block = &tri_heap.blocks[index];
    const uint64_t *exposed = bitmap_of(tri_exposed, index);
    for (size_t word = 0; word * 64 < block->cells; word++) {
      struct patch both = {cell_at(index, word * 64).start, (uint32_t)block->cell_size, 0,
                           exposed[word]};
      if (only) both.scattered &= bitmap_of(only, index)[word];
      if (except) both.scattered &= ~bitmap_of(except, index)[word];
      if (block->kind != BLOCK_LARGE)
        visit_runs(both, visit);
      else if (both.scattered)
        visit(both.start, both.start + block->cell_size);
    }
  }
}

static void visit_marked(span_visitor *visit) { visit_exposed(tri_heap.marks, NULL, visit); }

/* Nobody counts or heals these words, or the library's own copy of the object's address. */
static void pin_with_targets(uintptr_t start, uintptr_t end) {
  for (struct cell cell; start < end && find_cell(start, &cell); start += cell.size) {
    tri_mark_ambiguous(cell.start);
    for (uintptr_t slot = cell.start; slot < cell.start + cell.size; slot += WORD)
      if (word_kind(cell, slot) != TRI_WORD_DATA) tri_mark_ambiguous(load_word(slot));
  }
}

/* Every attempt to end the cycle must scan them all, so the budget grows by more than that. */
static void allow(size_t bytes) {
  size_t words = 4 * bytes / WORD;
  allowance->at_least += words;
  allowance->words += MIN(words, SIZE_MAX - allowance->words);
}

static void scan_again(uintptr_t start, uintptr_t end) {
  allow(end - start);
  tri_mark_requeue(start, end);
}

/* One reading serves both to follow and to mark, unless the marker has layouts to mind. */
static bool can_scan(const struct block *block) {
  return block->contents == CONTENTS_AMBIGUOUS && !tri_config.typed;
}

static void scan_marked(struct walk *walk, struct span cells) {
  struct cell target;
  for (uintptr_t slot = cells.start;
       (slot = skip_settled(slot, cells.end, tri_heap.marks)) < cells.end; slot += WORD) {
    uintptr_t word = load_word(slot);
    if (!find_cell(word, &target)) continue;
    reach(walk, target);
    if (!is_marked(target)) tri_mark_ambiguous(word);
  }
  tri_marker.work += (cells.end - cells.start) / WORD;
}

static void read_and_scan(struct walk *walk, struct cell cell) {
  if (is_marked(cell) && can_scan(cell.block)) {
    scan_marked(walk, (struct span){cell.start, cell.start + cell.size});
    return;
  }
  if (is_marked(cell)) scan_again(cell.start, cell.start + cell.size);
  read_cell(walk, cell);
}

/* It reads white cells too, since this pause may yet mark them. */
static void follow_in_block(struct walk *walk, size_t index) {
  const struct block *block = &tri_heap.blocks[index];
  for (size_t word = 0; block->kind != BLOCK_FREE && word * 64 < block->cells; word++) {
    uint64_t left = bitmap_of(followed, index)[word];
    struct patch marked = {cell_at(index, word * 64).start, (uint32_t)block->cell_size, 0, 0};
    if (block->kind == BLOCK_SMALL && can_scan(block))
      marked.scattered = left & bitmap_of(tri_heap.marks, index)[word];
    for (left &= ~marked.scattered; left; left &= left - 1)
      read_and_scan(walk, cell_at(index, word * 64 + (size_t)__builtin_ctzll(left)));
    while (marked.scattered) scan_marked(walk, next_run(&marked));
  }
}

static void follow_variables(struct walk *walk) {
  const struct vector *variables = tri_named_variables();
  struct cell cell;
  FOR_EACH (struct span, variable, variables)
    for (uintptr_t slot = variable->start; slot < variable->end; slot += WORD)
      if (find_cell(load_word(slot), &cell)) reach(walk, cell);
}

static void follow_all(void) {
  struct walk walk;
  size_t work = tri_marker.work;
  begin_walk(&walk, "what exposed objects point at", __builtin_return_address(0), true);
  FOR_EACH_BLOCK (index) follow_in_block(&walk, index);
  follow_variables(&walk);
  end_walk(&walk, read_and_scan);
  allow((tri_marker.work - work) * WORD);
}

static bool trace(struct budget *budget) {
  allowance = budget;
  if (!is_followed) follow_all();
  if (!is_scanned) visit_exposed(tri_heap.marks, followed, scan_again);
  is_scanned = is_followed = true;
  return true;
}

/* An exposed object may be a waiting stack, or hold its registers. What a followed one points at is
 * exposed already, if this pause has followed it. */
static void resuming(void) {
  if (LOAD(&tri_stacks_are_hidden, RELAXED))
    visit_exposed(NULL, is_followed ? followed : NULL, tri_cards_dirty_targets);
}

static void stopped(void) { is_scanned = is_followed = false; }

/* Nothing is marked as a major cycle starts, so if this pause ends it, it has scanned them all. */
static void begin(bool major) { is_scanned = major && !allocates_black(); }

/* A snapshot does not survive a deletion that has no barrier. The verifier also looks at pauses
 * that never get as far as tracing. */
static void gather(bool first_pause, struct budget *budget) {
  (void)first_pause;
  if (tri_stacks_are_lost()) *budget = UNLIMITED;
  if (tri_config.barrier.invariant == INVARIANT_SNAPSHOT && tri_stats.bytes_exposed)
    *budget = UNLIMITED;
  allowance = budget;
  if (tri_config.options.verify > 1) follow_all();
}

static void pin_all(void) {
  if (tri_mark_requests.pins) visit_marked(pin_with_targets);
}

static void prune(bool major) {
  size_t bytes = 0;
  (void)major;
  FOR_EACH_BLOCK (index) {
    uint64_t *exposed = bitmap_of(tri_exposed, index), *marks = bitmap_of(tri_heap.marks, index);
    size_t count = 0;
    for (size_t word = 0; word < BITMAP_WORDS; word++) {
      if (!exposed[word]) continue;
      count += count_bits(exposed[word] &= marks[word]);
      bitmap_of(followed, index)[word] &= marks[word];
    }
    if (!count) put_bit(exposed_blocks, index, false);
    bytes += count * tri_heap.blocks[index].cell_size;
  }
  STORE(&tri_stats.bytes_exposed, bytes, RELAXED);
}

static void prepare(void) {
  tri_heap_add_table(&tri_exposed, MAX_CELLS);
  tri_heap_add_table(&followed, MAX_CELLS);
  tri_heap_add_table(&exposed_blocks, 1);
}

const struct feature tri_exposed_feature = {.prepare = prepare,
                                            .stopped = stopped,
                                            .begin = begin,
                                            .gather = gather,
                                            .trace = trace,
                                            .settle = pin_all,
                                            .prune = prune,
                                            .resuming = resuming,
                                            .wants_major = tri_stacks_are_lost,
                                            .visit_gray = visit_marked};
