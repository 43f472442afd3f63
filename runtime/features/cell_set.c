#include "features/cell_set.h"

void tri_cell_set_visit_block(struct cell_set *set, size_t block, enum members which,
                              span_visitor *visit) {
  const struct block *shape = &tri_heap.blocks[block];
  const uint64_t *members = bitmap_of(set->cells, block), *marks = bitmap_of(tri_heap.marks, block);
  uint64_t any = 0;
  for (size_t word = 0; word * 64 < shape->cells; word++) {
    struct patch patch = {cell_at(block, word * 64).start, (uint32_t)shape->cell_size, 0,
                          members[word]};
    any |= patch.scattered;
    if (which != ALL_MEMBERS)
      patch.scattered &= which == MARKED_MEMBERS ? marks[word] : ~marks[word];
    if (shape->kind != BLOCK_LARGE)
      visit_runs(patch, visit);
    else if (patch.scattered)
      visit(patch.start, patch.start + shape->cell_size);
  }
  if (!any) put_bit(set->blocks, block, false);
}

void tri_cell_set_visit(struct cell_set *set, enum members which, span_visitor *visit) {
  FOR_EACH_SET_BIT (block, set->blocks, block_count())
    tri_cell_set_visit_block(set, block, which, visit);
}
