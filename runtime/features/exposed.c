#include "features/exposed.h"

#include "barriers/barrier.h"
#include "base/stats.h"
#include "features/exposures.h"
#include "mark/mark.h"
#include "threads/thread.h"

uint64_t *tri_exposed;
static uint64_t *exposed_blocks; /* one bit a block: some cell of it is exposed */
static bool is_scanned;          /* in this pause */
static struct budget *allowance;

/* A leaf holds no references, but a library may keep its address, so it must not move. */
static bool needs_exposing(struct cell cell) {
  return cell.block->contents != CONTENTS_LEAF || (tri_read_barrier && has_layout(cell.block));
}

static bool set_bit(uint64_t *table, size_t bit) {
  uint64_t mask = UINT64_C(1) << bit % 64;
  return !test_bit(table, bit) && !(FETCH_OR(&table[bit / 64], mask, ACQ_REL) & mask);
}

/* The library will read without a read barrier, and overwrite without a deletion barrier, so both
 * run now. The bit comes last, since another thread that sees it calls the library at once. */
static void expose(struct cell cell, const char *name, const void *site) {
  postpone_pauses();
  tri_before_read((void *)cell.start, cell.size);
  if (tri_config.barrier.shades_old && cell.block->contents != CONTENTS_LEAF)
    tri_before_write(cell.start, cell.start + cell.size);
  set_bit(exposed_blocks, block_of(cell.start));
  if (set_bit(tri_exposed, cell.bit)) {
    FETCH_ADD(&tri_stats.bytes_exposed, cell.size, RELAXED);
    if (tri_config.options.stats) tri_exposures_add(name, site, cell.size);
  }
  allow_pauses();
}

void tri_expose_at(uintptr_t word, const char *name, const void *site) {
  struct cell cell;
  if (find_cell(word, &cell) && needs_exposing(cell) && !is_exposed(cell)) expose(cell, name, site);
}

void tri_expose(const void *object) {
  tri_expose_at((uintptr_t)object, "tri_expose", __builtin_return_address(0));
}

#define FOR_EACH_BLOCK(index)                                                                      \
  for (size_t end = block_count(), index = 0;                                                      \
       (index = next_bit(exposed_blocks, index, end, true)) < end; (index)++)

/* Visits the runs of cells that are both exposed and marked. */
static void visit_marked(span_visitor *visit) {
  FOR_EACH_BLOCK (index) {
    const struct block *block = &tri_heap.blocks[index];
    const uint64_t *exposed = bitmap_of(tri_exposed, index),
                   *marks = bitmap_of(tri_heap.marks, index);
    for (size_t word = 0; word * 64 < block->cells; word++) {
      struct patch both = {cell_at(index, word * 64).start, (uint32_t)block->cell_size, 0,
                           exposed[word] & marks[word]};
      if (block->kind != BLOCK_LARGE)
        visit_runs(both, visit);
      else if (both.scattered)
        visit(both.start, both.start + block->cell_size);
    }
  }
}

/* Nobody counts or heals these words, or the library's own copy of the object's address. */
static void pin_with_targets(uintptr_t start, uintptr_t end) {
  for (struct cell cell; start < end && find_cell(start, &cell); start += cell.size) {
    tri_mark_ambiguous(cell.start);
    for (uintptr_t slot = cell.start; slot < cell.start + cell.size; slot += WORD)
      if (word_kind(cell, slot) != TRI_WORD_DATA) tri_mark_ambiguous(load_word(slot));
  }
}

/* Every attempt to end the cycle must scan them all, so the budget grows by more than that. */
static void scan_again(uintptr_t start, uintptr_t end) {
  size_t words = 4 * (end - start) / WORD;
  allowance->at_least += words;
  allowance->words += MIN(words, SIZE_MAX - allowance->words);
  tri_mark_requeue(start, end);
}

static bool trace(struct budget *budget) {
  allowance = budget;
  if (!is_scanned) visit_marked(scan_again);
  is_scanned = true;
  return true;
}

static void stopped(void) { is_scanned = false; }

/* Nothing is marked as a major cycle starts, so if this pause ends it, it has scanned them all. */
static void begin(bool major) { is_scanned = major && !allocates_black(); }

/* A snapshot does not survive a deletion that has no barrier. */
static void gather(bool first_pause, struct budget *budget) {
  (void)first_pause;
  if (tri_config.barrier.invariant == INVARIANT_SNAPSHOT && tri_stats.bytes_exposed)
    *budget = UNLIMITED;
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
    for (size_t word = 0; word < BITMAP_WORDS; word++)
      if (exposed[word]) count += count_bits(exposed[word] &= marks[word]);
    if (!count) put_bit(exposed_blocks, index, false);
    bytes += count * tri_heap.blocks[index].cell_size;
  }
  STORE(&tri_stats.bytes_exposed, bytes, RELAXED);
}

static void prepare(void) {
  tri_heap_add_table(&tri_exposed, MAX_CELLS);
  tri_heap_add_table(&exposed_blocks, 1);
}

const struct feature tri_exposed_feature = {.prepare = prepare,
                                            .stopped = stopped,
                                            .begin = begin,
                                            .gather = gather,
                                            .trace = trace,
                                            .settle = pin_all,
                                            .prune = prune,
                                            .visit_gray = visit_marked};
