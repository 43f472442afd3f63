#include "heap/sweep.h"

#include <string.h>

/* Young objects among old ones dirty the old ones' cards, so a block must be this free for reuse.
 */
#define WORTH_REUSING(free, cells) ((free) * 4 >= (cells))
enum { BATCH = 8, PATIENCE = 64 };

static struct vector retired, unswept; /* of uint32_t */
static size_t cursor, cursor_end;      /* after a major cycle, every block is swept in turn */

void (*tri_sweep_hook)(size_t block);

void tri_sweep_retire(size_t block) {
  STORE(&tri_heap.blocks[block].state, BLOCK_USED, RELAXED);
  tri_heap.blocks[block].used_in = tri_heap.cycles;
  PUSH(uint32_t, &retired, (uint32_t)block);
}

static bool holds_cells(const struct block *block) {
  return block->kind == BLOCK_SMALL || block->kind == BLOCK_LARGE;
}

void tri_sweep_visit_candidates(bool major, void (*visit)(size_t block)) {
  if (major) {
    for (size_t block = 1; block < block_count(); block++)
      if (holds_cells(&tri_heap.blocks[block])) visit(block);
    return;
  }
  FOR_EACH (uint32_t, block, &retired) visit(*block);
}

void tri_sweep_begin(bool major) {
  struct vector empty = unswept;
  unswept = retired;
  retired = empty;
  tri_heap.cycles++;
  if (!major) return;
  unswept.size = 0;
  cursor = 1;
  cursor_end = block_count();
  for (size_t space = 0; space < tri_space_count; space++) tri_spaces[space].partial = 0;
}

static size_t bitmap_size(const struct block *block) { return align_up(block->cells, 64) / 8; }

static size_t marked_cells(size_t index) {
  const struct block *block = &tri_heap.blocks[index];
  const uint64_t *marks = bitmap_of(tri_heap.finished, index);
  size_t count = 0;
  if (!LOAD(&block->touched, RELAXED)) return 0;
  for (size_t word = 0; word < bitmap_size(block) / 8; word++)
    count += count_bits(LOAD(&marks[word], RELAXED));
  return count;
}

static void sort(size_t index) {
  struct block *block = &tri_heap.blocks[index];
  size_t marked = marked_cells(index), free = block->cells - marked;
  if (block->kind == BLOCK_SMALL) STORE(&tri_heap.young[index], 0, RELAXED);
  if (!marked) {
    tri_heap_free(index, block->kind == BLOCK_LARGE ? blocks_for(block->cell_size) : 1);
  } else if (WORTH_REUSING(free, block->cells)) {
    STORE(&block->state, BLOCK_PARTIAL, RELAXED);
    block->next = tri_spaces[block->space].partial;
    tri_spaces[block->space].partial = (uint32_t)index;
  } else {
    STORE(&block->state, BLOCK_FULL, RELAXED);
  }
}

static void sweep_after_major(size_t index) {
  struct block *block = &tri_heap.blocks[index];
  if (!holds_cells(block)) return;
  if (block->touched) memset(bitmap_of(tri_heap.spare, index), 0, bitmap_size(block));
  if (block->state == BLOCK_FROM) return;
  if (tri_sweep_hook) tri_sweep_hook(index);
  bool judged = block->state != BLOCK_USED || block->used_in != tri_heap.cycles;
  if (block->state != BLOCK_OWNED && judged) sort(index);
}

bool tri_sweep_is_done(void) { return !unswept.size && cursor == cursor_end; }

bool tri_sweep_some(size_t count) {
  if (tri_sweep_is_done()) return false;
  for (; count && unswept.size; count--) sort(POP(uint32_t, &unswept));
  for (; count && cursor < cursor_end; count--) sweep_after_major(cursor++);
  return true;
}

void tri_sweep_free_large(struct cell cell) {
  size_t index = block_of(cell.start);
  tri_sweep_some(SIZE_MAX);
  for (size_t i = COUNT(uint32_t, &retired); cell.block->state == BLOCK_USED && i--;) {
    if (ITEMS(uint32_t, &retired)[i] != index) continue;
    ITEMS(uint32_t, &retired)[i] = POP(uint32_t, &retired);
    break;
  }
  if (is_marked(cell)) add_marked_bytes(-cell.size);
  put_bit(tri_heap.marks, cell.bit, false);
  put_bit(tri_heap.finished, cell.bit, false);
  tri_heap_free(index, blocks_for(cell.size));
}

static size_t take_partial(struct space *space, size_t *room) {
  size_t index = space->partial;
  struct block *block = &tri_heap.blocks[index];
  space->partial = block->next;
  STORE(&block->state, BLOCK_OWNED, RELAXED);
  STORE(&tri_heap.young[index], 1, RELAXED);
  store_store_fence(); /* as in tri_heap_take */
  *room = (block->cells - marked_cells(index)) * block->cell_size;
  return index;
}

/* Sweeping goes on while memory would have to grow, but not for so long that it is a pause. */
size_t tri_sweep_take_small(unsigned space, size_t *room) {
  struct block shape = tri_space_shape(space, 0);
  tri_sweep_some(BATCH);
  for (unsigned tries = 0;; tries++) {
    if (tri_spaces[space].partial) return take_partial(&tri_spaces[space], room);
    size_t index = tri_heap_take(1, shape, tries >= PATIENCE || tri_sweep_is_done());
    *room = BLOCK_SIZE;
    if (index || !tri_sweep_some(BATCH)) return index;
  }
}

size_t tri_sweep_take_large(unsigned space, size_t size) {
  size_t count = blocks_for(size), index;
  tri_sweep_some(BATCH * PATIENCE + BATCH * count);
  do index = tri_heap_take(count, tri_space_shape(space, size), true);
  while (!index && tri_sweep_some(SIZE_MAX));
  if (index) tri_sweep_retire(index);
  return index;
}
