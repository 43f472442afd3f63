/* A set of cells, as one bit each. Any thread may add and remove with no lock; walks are for
 * pauses.
 */
#ifndef TRICOLOR_FEATURES_CELL_SET_H
#define TRICOLOR_FEATURES_CELL_SET_H

#include "heap/heap.h"
#include "heap/patch.h"

struct cell_set {
  uint64_t *cells;
  uint64_t *blocks; /* one bit a block: it may have members */
};

/* For a feature's `prepare`. */
INLINE void cell_set_prepare(struct cell_set *set) {
  tri_heap_add_table((void *)&set->cells, MAX_CELLS);
  tri_heap_add_table((void *)&set->blocks, 1);
}

/* Returns whether the bit has changed. A pause orders it with the rest, by stopping the thread. */
INLINE bool put_shared_bit(uint64_t *table, size_t bit, bool value) {
  uint64_t *word = &table[bit / 64], mask = UINT64_C(1) << bit % 64;
  if (test_bit(table, bit) == value) return false;
  if (value) return !(FETCH_OR(word, mask, RELAXED) & mask);
  return __atomic_fetch_and(word, ~mask, __ATOMIC_RELAXED) & mask;
}

/* The block's bit is far more likely to be in the cache. */
INLINE bool cell_set_has(const struct cell_set *set, struct cell cell) {
  return test_bit(set->blocks, cell.bit / MAX_CELLS) && test_bit(set->cells, cell.bit);
}

/* A pause forgets a block that has no members, so the block's bit comes second. The caller holds
 * the object until this returns. */
INLINE void cell_set_add(struct cell_set *set, struct cell cell) {
  put_shared_bit(set->cells, cell.bit, true);
  COMPILER_FENCE();
  put_shared_bit(set->blocks, cell.bit / MAX_CELLS, true);
}

INLINE bool cell_set_remove(struct cell_set *set, struct cell cell) {
  return cell_set_has(set, cell) && put_shared_bit(set->cells, cell.bit, false);
}

#define FOR_EACH_SET_BIT(bit, table, count)                                                        \
  for (size_t bit##_end = (count), bit = 0;                                                        \
       ((bit) = next_bit(table, bit, bit##_end, true)) < bit##_end; (bit)++)

enum members { ALL_MEMBERS, MARKED_MEMBERS, WHITE_MEMBERS };
/* Visits runs of members, in one block or in all. */
void tri_cell_set_visit_block(struct cell_set *set, size_t block, enum members which,
                              span_visitor *visit);
void tri_cell_set_visit(struct cell_set *set, enum members which, span_visitor *visit);

#endif
