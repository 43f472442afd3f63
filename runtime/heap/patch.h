/* A patch is free cells that a thread has zeroed and made its own. It is handed out run by run. */
#ifndef TRICOLOR_PATCH_H
#define TRICOLOR_PATCH_H

#include "base/vector.h"

/* `count` cells in a row, or those of the next 64 whose bits are set. */
struct patch {
  uintptr_t start;
  uint32_t cell_size, count;
  uint64_t scattered;
};

/* Removes a scattered patch's first run. */
INLINE struct span next_run(struct patch *patch) {
  uint64_t lowest = patch->scattered & -patch->scattered, carried = patch->scattered + lowest;
  size_t first = (size_t)__builtin_ctzll(lowest);
  size_t stop = carried ? (size_t)__builtin_ctzll(carried) : 64;
  patch->scattered &= carried;
  return (struct span){patch->start + first * patch->cell_size,
                       patch->start + stop * patch->cell_size};
}

INLINE void visit_runs(struct patch patch, span_visitor *visit) {
  if (patch.count) visit(patch.start, patch.start + (size_t)patch.count * patch.cell_size);
  while (patch.scattered) {
    struct span run = next_run(&patch);
    visit(run.start, run.end);
  }
}

INLINE void add_patch(struct vector *patches, struct patch patch) {
  *(struct patch *)vector_extend(patches, sizeof patch) = patch;
}

#endif
