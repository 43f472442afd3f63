#include "heap/lanes.h"

#include "base/sanitizers.h"
#include "heap/sweep.h"

#include <string.h>

_Thread_local struct tri_run tri_rt_runs[TRI_RUNS];
_Thread_local struct tri_lanes tri_rt_lanes;
static struct allocator *allocators;
static unsigned allocator_count;
static struct vector orphaned; /* of struct patch: the recent ones of threads that have left */

void tri_lanes_blacken(uintptr_t start, uintptr_t end) {
  struct cell first;
  if (!find_cell(start, &first)) return;
  size_t stop = first.bit + (end - start) / first.size;
  STORE(&first.block->touched, 1, RELAXED);
  for (size_t bit = first.bit; bit < stop; bit = align_down(bit, 64) + 64) {
    size_t count = MIN(stop - bit, 64 - bit % 64);
    FETCH_OR(&tri_heap.marks[bit / 64], ~UINT64_C(0) >> (64 - count) << bit % 64, RELAXED);
  }
  add_marked_bytes(end - start);
}

static void clear_run(uintptr_t start, uintptr_t end) { memset((void *)start, 0, end - start); }

/* Small holes are cleared cell by cell, which costs no mispredicted branch for each. A sanitizer
 * would not see those stores. */
static void clear_patch(struct patch patch) {
  if (patch.count || patch.cell_size > 4 * TRI_GRANULE || is_sanitized()) {
    visit_runs(patch, clear_run);
    return;
  }
  size_t last = patch.cell_size - TRI_GRANULE, second = MIN(last, TRI_GRANULE);
  for (uint64_t rest = patch.scattered; rest; rest &= rest - 1) {
    char *cell = (char *)patch.start + (size_t)__builtin_ctzll(rest) * patch.cell_size;
    memset(cell, 0, TRI_GRANULE);
    memset(cell + second, 0, TRI_GRANULE);
    memset(cell + last - second, 0, TRI_GRANULE);
    memset(cell + last, 0, TRI_GRANULE);
  }
}

/* Beyond next_cell nothing was allocated since the block was swept, so a cell that the last
 * finished cycle left unmarked is free. The patch has at most `most` cells, and may have none. */
static struct patch find_patch(struct lane *lane, size_t most) {
  struct block *block = &tri_heap.blocks[lane->block];
  const uint64_t *marks = bitmap_of(tri_heap.finished, lane->block);
  bool touched = LOAD(&block->touched, RELAXED);
  size_t first = touched ? next_bit(marks, lane->next_cell, block->cells, false) : lane->next_cell;
  size_t end = MIN(block->cells, first + most), word_end = MIN(end, align_down(first, 64) + 64);
  size_t stop = touched && first < end ? next_bit(marks, first + 1, end, true) : end;
  struct patch patch = {cell_at(lane->block, first).start, (uint32_t)block->cell_size, 0, 0};
  if (stop >= word_end) {
    patch.count = (uint32_t)(stop - first);
  } else {
    uint64_t within = ~UINT64_C(0) >> (64 - (word_end - first));
    patch.scattered = ~LOAD(&marks[first / 64], RELAXED) >> first % 64 & within;
  }
  lane->next_cell = (uint32_t)MAX(stop, word_end);
  return patch;
}

void tri_lane_open_patch(struct allocator *allocator, struct lane *lane, size_t most) {
  struct patch patch = find_patch(lane, most);
  if (tri_heap.blocks[lane->block].dirty) clear_patch(patch);
  if (!allocates_black())
    add_patch(&allocator->recent, patch);
  else if (is_marking())
    visit_runs(patch, tri_lanes_blacken);
  lane->rest = patch;
}

static void spend_block(struct lane *lane) {
  if (!lane->block) return;
  tri_heap.blocks[lane->block].next = lane->spent;
  lane->spent = lane->block;
  lane->block = 0;
}

bool tri_lane_advance(struct lane *lane) {
  if (!lane->queued) return false;
  spend_block(lane);
  lane->block = lane->queued;
  lane->queued = tri_heap.blocks[lane->block].next;
  lane->next_cell = 0;
  return true;
}

static void retire_spent(struct lane *lane) {
  for (uint32_t block; (block = lane->spent);) {
    lane->spent = tri_heap.blocks[block].next;
    tri_heap.blocks[block].dirty = 1;
    tri_sweep_retire(block);
  }
}

void tri_lane_retire(struct lane *lane) {
  spend_block(lane);
  retire_spent(lane);
}

/* A lane that has not used its blocks by now took too many. */
void tri_lanes_retire_spent(void) {
  for (struct allocator *allocator = allocators; allocator; allocator = allocator->next)
    FOR_EACH (struct lane, lane, &allocator->lanes) {
      if (!lane->spent && lane->queued) {
        lane->spent = lane->queued;
        lane->queued = lane->batch = 0;
      }
      retire_spent(lane);
    }
}

static void move_all(struct vector *to, struct vector *from) {
  if (from->size > to->size) {
    struct vector longer = *from;
    *from = *to;
    *to = longer;
  }
  if (from->size) memcpy(vector_extend(to, from->size), from->data, from->size);
  from->size = 0;
}

/* To move a long list would stall the thread for milliseconds, so it moves while it is short, to
 * memory that costs nothing until it is used. */
void tri_allocator_make_room(struct allocator *allocator) {
  struct vector *recent = &allocator->recent;
  if (recent->size >= 32 * KIB && recent->size < 128 * KIB && recent->capacity < heap_extent() / 32)
    tri_vector_try_reserve(recent, heap_extent() / 16);
}

void tri_allocator_add(struct allocator *allocator) {
  allocator->next = allocators;
  allocator->link = &allocators;
  if (allocators) allocators->link = &allocator->next;
  allocators = allocator;
  STORE(&allocator_count, allocator_count + 1, RELAXED);
}

unsigned tri_allocator_count(void) { return LOAD(&allocator_count, RELAXED); }

void tri_allocator_remove(struct allocator *allocator) {
  *allocator->link = allocator->next;
  if (allocator->next) allocator->next->link = allocator->link;
  FOR_EACH (struct lane, lane, &allocator->lanes) {
    while (tri_lane_advance(lane)) {
    }
    tri_lane_retire(lane);
  }
  STORE(&allocator_count, allocator_count - 1, RELAXED);
  tri_vector_free(&allocator->lanes);
  move_all(&orphaned, &allocator->recent);
  tri_vector_free(&allocator->recent);
}

/* What is left of the run that a lane is allocating from. */
static struct patch open_cells(struct allocator *allocator, const struct lane *lane) {
  if (!lane->block || !allocator->runs) return (struct patch){0};
  const struct tri_run *run =
      run_of(allocator, (size_t)(lane - ITEMS(struct lane, &allocator->lanes)));
  if (run->cursor >= run->limit) return (struct patch){0};
  uint32_t count = (uint32_t)((run->limit - run->cursor) / run->step);
  return (struct patch){run->cursor, (uint32_t)run->step, count, 0};
}

void tri_lanes_visit_open(span_visitor *visit) {
  for (struct allocator *allocator = allocators; allocator; allocator = allocator->next)
    FOR_EACH (struct lane, lane, &allocator->lanes) {
      visit_runs(open_cells(allocator, lane), visit);
      visit_runs(lane->rest, visit);
    }
}

void tri_lanes_visit_candidates(bool major, void (*visit)(size_t block)) {
  tri_sweep_visit_candidates(major, visit);
  for (struct allocator *allocator = allocators; allocator && !major; allocator = allocator->next)
    FOR_EACH (struct lane, lane, &allocator->lanes)
      if (lane->block) visit(lane->block);
}

void tri_lanes_take_recent(struct vector *patches) {
  move_all(patches, &orphaned);
  for (struct allocator *allocator = allocators; allocator; allocator = allocator->next) {
    move_all(patches, &allocator->recent);
    FOR_EACH (struct lane, lane, &allocator->lanes) {
      struct patch open = open_cells(allocator, lane);
      if (open.count) add_patch(&allocator->recent, open);
      if (lane->rest.scattered) add_patch(&allocator->recent, lane->rest);
    }
  }
}
