#include "features/relocate.h"

#include "barriers/barrier.h"
#include "base/stats.h"
#include "heap/sweep.h"
#include "mark/held.h"
#include "mark/mark.h"
#include "threads/thread.h"

#include <string.h>

enum { LOCK_SPINS = 2000 };

/* Values of block.flagged. */
enum { OLD_ADDRESS_SEEN = 1, FORWARDING_STALE };

static uint32_t *forwarding_table; /* one a cell: where its copy starts, in granules */
static struct vector from_blocks;  /* of uint32_t */
static size_t evacuated;           /* how many of them are done */

/* The acquire pairs with the compare-and-swap that publishes the copy. */
uintptr_t tri_forwarded_start(struct cell cell) {
  uintptr_t granule = LOAD(&forwarding_table[cell.bit], ACQUIRE);
  return granule ? tri_heap.base + granule * TRI_GRANULE : 0;
}

static uint8_t *from_space_entry(size_t block) {
  return table_at(TRI_FROM_SPACE_TABLE) + ((uint32_t)block_start(block) >> TRI_BLOCK_SHIFT);
}

/* space.to_space is a block in its high half and that block's next cell in its low half. */
static bool reserve(struct space *space, struct cell *cell) {
  /* The acquire pairs with the release in open_to_space. */
  for (uint64_t next = LOAD(&space->to_space, ACQUIRE);
       next && (uint32_t)next < tri_heap.blocks[next >> 32].cells;)
    if (CAS(&space->to_space, &next, next + 1, ACQ_REL)) {
      *cell = cell_at(next >> 32, (uint32_t)next);
      return true;
    }
  return false;
}

static bool open_to_space(unsigned space, struct cell *cell) {
  if (reserve(&tri_spaces[space], cell)) return true;
  size_t block = tri_heap_take(1, tri_space_shape(space, 0), true);
  if (!block) return false;
  tri_heap.blocks[block].dirty = 1;
  tri_sweep_retire(block); /* the next cycle starts only when all copying is over */
  STORE(&tri_spaces[space].to_space, (uint64_t)block << 32 | 1, RELEASE);
  *cell = cell_at(block, 0);
  return true;
}

/* How a copier may get the heap lock. A read barrier cannot wait for it: the holder may be the very
 * thread that a signal handler interrupted, or a pause that waits for this one. */
enum locking { ALREADY_HELD, MAY_WAIT, MUST_NOT_WAIT };

static bool find_room(unsigned space, struct cell *cell, enum locking locking) {
  if (reserve(&tri_spaces[space], cell)) return true;
  if (locking == MAY_WAIT) lock_heap();
  for (unsigned spins = 0;
       locking == MUST_NOT_WAIT && pthread_mutex_trylock(&tri_heap.lock) != 0;) {
    if (++spins == LOCK_SPINS) return false;
    spin_once();
  }
  bool found = open_to_space(space, cell);
  if (locking != ALREADY_HELD) unlock_heap();
  return found;
}

static void unmark(struct cell cell) {
  __atomic_fetch_and(&tri_heap.marks[cell.bit / 64], ~(UINT64_C(1) << cell.bit % 64),
                     __ATOMIC_RELEASE);
}

/* An object that is pinned, or finds no room, is forwarded to itself. */
static void evacuate(struct cell from, enum locking locking) {
  struct cell to = from;
  bool moves = !test_bit(tri_heap.pins, from.bit) && find_room(from.block->space, &to, locking);
  if (moves) {
    /* A loser may read while the block is released, and throws its copy away. */
    for (size_t offset = 0; offset < from.size; offset += WORD)
      STORE((uintptr_t *)(to.start + offset), load_word(from.start + offset), RELAXED);
    mark_atomically(to);
  }
  uint32_t undecided = 0, granule = (uint32_t)((to.start - tri_heap.base) / TRI_GRANULE);
  bool won = CAS(&forwarding_table[from.bit], &undecided, granule, ACQ_REL);
  if (moves && won) FETCH_ADD(&tri_stats.bytes_moved, from.size, RELAXED);
  if (moves && !won) unmark(to);
}

static bool find_from_cell(uintptr_t address, struct cell *cell) {
  return find_cell(address, cell) && LOAD(&cell->block->state, RELAXED) == BLOCK_FROM;
}

static uintptr_t forward(uintptr_t address, enum locking locking) {
  struct cell cell;
  if (!find_from_cell(address, &cell)) return address;
  if (!tri_forwarded_start(cell) && test_bit(tri_heap.finished, cell.bit)) evacuate(cell, locking);
  FENCE(ACQUIRE); /* pairs with unmark: a cell is unmarked only after it is forwarded */
  uintptr_t now = tri_forwarded_start(cell);
  return now ? now + (address - cell.start) : address;
}

static uintptr_t forward_in_pause(uintptr_t address) { return forward(address, ALREADY_HELD); }

bool tri_is_old_address(uintptr_t address) {
  struct cell cell;
  if (!find_from_cell(address, &cell)) return false;
  uintptr_t now = tri_forwarded_start(cell);
  if (now) return now != cell.start;
  if (!test_bit(tri_heap.finished, cell.bit) || test_bit(tri_heap.pins, cell.bit)) return false;
  FENCE(ACQUIRE); /* a cell loses its pin only after it is forwarded to itself */
  return tri_forwarded_start(cell) != cell.start;
}

/* The release lets a thread that loads the healed slot see the copy. */
static uintptr_t heal(uintptr_t slot, uintptr_t value) {
  struct cell cell;
  if (!find_from_cell(value, &cell) || !is_reference_slot(slot)) return value;
  uintptr_t now = forward(value, MUST_NOT_WAIT);
  if (now != value) CAS((uintptr_t *)slot, &value, now, ACQ_REL);
  return now;
}

uintptr_t tri_rt_heal(void *slot, uintptr_t value) {
  postpone_pauses();
  value = heal((uintptr_t)slot, value);
  allow_pauses();
  return value;
}

void tri_rt_heal_range(void *start, size_t size) {
  if (!is_relocating() || !in_heap((uintptr_t)start)) return;
  uintptr_t end = (uintptr_t)start + size;
  for (uintptr_t slot = align_down((uintptr_t)start, WORD); slot < end; slot += WORD) {
    postpone_pauses();
    heal(slot, load_word(slot));
    allow_pauses();
  }
  HOLD(start);
}

/* Returns the words copied. */
static size_t evacuate_block(size_t index) {
  const uint64_t *marks = bitmap_of(tri_heap.finished, index);
  size_t cells = tri_heap.blocks[index].cells, words = 0;
  bool emptied = true;
  for (size_t number = 0; (number = next_bit(marks, number, cells, true)) < cells; number++) {
    struct cell cell = cell_at(index, number);
    words += cell.size / WORD;
    if (forward(cell.start, MAY_WAIT) == cell.start) {
      emptied = false;
      put_bit(tri_heap.pins, cell.bit, false);
    } else {
      unmark(cell);
      if (tri_config.options.verify) poison_cell(cell);
    }
  }
  if (emptied && !tri_config.options.verify) tri_os_release(block_start(index), BLOCK_SIZE);
  return words;
}

static bool is_done(void) { return evacuated == COUNT(uint32_t, &from_blocks); }

static bool relocate_some(struct budget *budget) {
  while (!is_done() && budget->words && tri_os_now() < budget->deadline) {
    size_t words = evacuate_block(ITEMS(uint32_t, &from_blocks)[evacuated++]) + BLOCK_SIZE / WORD;
    budget->words -= MIN(budget->words, words);
  }
  return is_done();
}

/* For the marker. An ambiguous word cannot be healed, so its old address stays in use. */
static uintptr_t locate(struct cell cell, bool exact) {
  uintptr_t now = tri_forwarded_start(cell);
  if (now && now != cell.start && !exact) cell.block->flagged = OLD_ADDRESS_SEEN;
  return now;
}

static void begin(bool major) {
  tri_mark_requests.pins = tri_mark_requests.counts_cells = major;
  for (size_t space = 0; space < tri_space_count; space++) tri_spaces[space].to_space = 0;
}

/* Clears what a major cycle recorded about a block. */
static void reset(size_t index) {
  struct block *block = &tri_heap.blocks[index];
  uint32_t *forwarding = &forwarding_table[index * MAX_CELLS];
  if (block->flagged == FORWARDING_STALE && tri_os_page_size() <= MAX_CELLS * sizeof *forwarding)
    tri_os_release((uintptr_t)forwarding, MAX_CELLS * sizeof *forwarding);
  else if (block->flagged == FORWARDING_STALE)
    memset(forwarding, 0, MAX_CELLS * sizeof *forwarding);
  if (block->live_cells) memset(bitmap_of(tri_heap.pins, index), 0, MAX_CELLS / 8);
  block->live_cells = block->flagged = 0;
}

/* Keeps only the from-space blocks whose old addresses are still around. */
static void retire_from_space(void) {
  evacuated = 0;
  FOR_EACH (uint32_t, index, &from_blocks) {
    struct block *block = &tri_heap.blocks[*index];
    if (block->flagged == OLD_ADDRESS_SEEN) {
      reset(*index);
      ITEMS(uint32_t, &from_blocks)[evacuated++] = *index;
    } else {
      block->state = BLOCK_FULL;
      block->flagged = FORWARDING_STALE;
      --*from_space_entry(*index);
    }
  }
  from_blocks.size = evacuated * sizeof(uint32_t);
}

static bool is_candidate(const struct block *block) {
  return block->kind == BLOCK_SMALL && block->live_cells && !block->flagged &&
         (tri_config.options.move_all || block->live_cells * 2 <= block->cells) &&
         block->state != BLOCK_OWNED && block->state != BLOCK_FROM && has_layout(block);
}

/* Every read barrier is slower while there is a from-space, and the gaps that allocation will fill
 * before the next major cycle are no waste. */
static bool is_worth_moving(void) {
  size_t gain = 0;
  for (const struct block *block = tri_heap.blocks; block < tri_heap.blocks + block_count();
       block++)
    if (is_candidate(block)) gain += BLOCK_SIZE - block->live_cells * block->cell_size;
  return gain >= tri_heap.idle_allowed / 2;
}

static void pin(struct cell cell) { put_bit(tri_heap.pins, cell.bit, true); }

static void select_blocks(bool major) {
  if (!major) return;
  tri_held_visit(pin);
  retire_from_space();
  size_t end = tri_config.options.move_all || is_worth_moving() ? block_count() : 0;
  for (size_t index = 1; index < end; index++) {
    if (!is_candidate(&tri_heap.blocks[index])) continue;
    tri_heap.blocks[index].state = BLOCK_FROM;
    tri_heap.blocks[index].live_cells = 0;
    ++*from_space_entry(index);
    PUSH(uint32_t, &from_blocks, (uint32_t)index);
  }
  STORE(table_at(TRI_RELOCATING_FLAG), from_blocks.size != 0, RELAXED);
  if (is_done()) return;
  RUN_FEATURES(follow, forward_in_pause);
}

static void prepare(void) {
  tri_heap_limit_span(4 * GIB * TRI_GRANULE); /* what a forwarding address can name */
  tri_heap_add_table(&tri_heap.pins, MAX_CELLS);
  tri_heap_add_table(&forwarding_table, 32 * MAX_CELLS);
  tri_mark_requests.locate = locate;
  tri_sweep_hook = reset;
  tri_read_barrier = tri_rt_heal_range;
}

const struct feature tri_relocate_feature = {
    .prepare = prepare, .begin = begin, .end = select_blocks, .work = relocate_some};
