#include "alloc.h"

#include "cycle.h"
#include "deferred.h"
#include "finalize.h"
#include "mark.h"
#include "pacer.h"
#include "sweep.h"

#include <errno.h>
#include <string.h>

_Thread_local struct tri_run tri_rt_runs[2 * TRI_INLINE_SIZES];
void *(*tri_out_of_memory)(size_t size);
void (*tri_warning_hook)(char *format, unsigned long argument);

/* A pause before the store finds the cell in the run, and one after it in a register. */
INLINE void *bump(struct tri_run *run) {
  uintptr_t object = run->cursor;
  if (UNLIKELY(object >= run->limit)) return NULL;
  __asm__ volatile("" : "+r"(object));
  run->cursor = object + run->step;
  COMPILER_FENCE();
  return (void *)object;
}

INLINE struct lane *lane_of(struct thread *self, unsigned space) {
  size_t size = (space + 1) * sizeof(struct lane);
  if (UNLIKELY(size > self->lanes.size)) {
    postpone_pauses();
    vector_extend(&self->lanes, size - self->lanes.size);
    allow_pauses();
  }
  return &ITEMS(struct lane, &self->lanes)[space];
}

void tri_alloc_blacken(uintptr_t start, uintptr_t end) {
  struct cell first;
  if (!find_cell(start, &first)) return;
  size_t stop = first.bit + (end - start) / first.size;
  STORE(&first.block->touched, 1, RELAXED);
  for (size_t bit = first.bit; bit < stop; bit = align_down(bit, 64) + 64) {
    size_t count = MIN(stop - bit, 64 - bit % 64);
    FETCH_OR(&tri_heap.marks[bit / 64], ~UINT64_C(0) >> (64 - count) << bit % 64, RELAXED);
  }
  tri_mark_add_bytes(end - start);
}

static void clear_run(uintptr_t start, uintptr_t end) { memset((void *)start, 0, end - start); }

/* Small holes are cleared cell by cell, which costs no mispredicted branch for each. */
static void clear_patch(struct patch patch) {
  if (patch.count || patch.cell_size > 4 * TRI_GRANULE) {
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

static NOINLINE void open_patch(struct thread *self, struct lane *lane) {
  size_t stress = tri_config.options.stress;
  size_t most = tri_heap.blocks[lane->block].cells / tri_pacer_steps() + 1;
  struct patch patch = find_patch(lane, stress ? MIN(stress / 4 + 1, most) : most);
  if (stress) self->stress_count += patch.count + count_bits(patch.scattered);
  if (tri_heap.blocks[lane->block].dirty) clear_patch(patch);
  if (!allocates_black())
    add_patch(&self->recent, patch);
  else if (is_marking())
    visit_runs(patch, tri_alloc_blacken);
  lane->rest = patch;
}

/* Moves the next run from a lane's patch to `run`, which is empty. */
INLINE bool open_run(struct thread *self, struct lane *lane, struct tri_run *run) {
  struct patch *rest = &lane->rest;
  postpone_pauses();
  while (!rest->scattered && !rest->count && lane->next_cell < tri_heap.blocks[lane->block].cells)
    open_patch(self, lane);
  struct span span = {rest->start, rest->start + (size_t)rest->count * rest->cell_size};
  if (rest->scattered) span = next_run(rest);
  rest->count = 0;
  if (span.start < span.end) *run = (struct tri_run){span.start, span.end, rest->cell_size};
  allow_pauses();
  return span.start < span.end;
}

static void retire(struct lane *lane) {
  if (!lane->block) return;
  tri_heap.blocks[lane->block].dirty = 1;
  tri_sweep_retire(lane->block);
  lane->block = 0;
}

static bool change_block(struct thread *self, unsigned space) {
  struct lane *lane = lane_of(self, space);
  size_t room;
  lock_heap();
  retire(lane);
  size_t index = tri_sweep_take_small(space, &room);
  if (index) {
    struct block *block = &tri_heap.blocks[index];
    /* Counting strips the references from every unmarked cell, so none may hold old bytes. */
    if (tri_config.barrier.counts && !block->touched && block->dirty)
      memset((void *)block_start(index), 0, BLOCK_SIZE);
    /* The verifier's poison reaches the free cells of owned blocks too. */
    if (tri_config.options.verify) block->dirty = 1;
    *lane = (struct lane){.block = (uint32_t)index};
    tri_pacer_allocated(room);
  }
  unlock_heap();
  return index;
}

INLINE void *take_cell(struct thread *self, unsigned space) {
  struct lane *lane = lane_of(self, space);
  struct tri_run *run = space < LENGTH(tri_rt_runs) ? &tri_rt_runs[space] : &lane->run;
  return run->cursor < run->limit || open_run(self, lane, run) ? bump(run) : NULL;
}

static void *take_large(struct thread *self, unsigned space, size_t size, bool clear) {
  lock_heap();
  size_t first = tri_sweep_take_large(space, size);
  uintptr_t start = first ? block_start(first) : 0;
  if (first) {
    if (!allocates_black())
      add_patch(&self->recent, (struct patch){start, TRI_WINDOW, 1, 0});
    else if (is_marking())
      tri_alloc_blacken(start, start + size);
    tri_pacer_allocated(blocks_for(size) * BLOCK_SIZE);
  }
  __asm__ volatile("" : "+r"(start)); /* a pause must find the address, not the block's number */
  unlock_heap();
  /* Fresh pages are zero, and are better left untouched. */
  for (size_t done = 0; start && done < size; done += BLOCK_SIZE) {
    struct block *block = &tri_heap.blocks[block_of(start + done)];
    if (clear && block->dirty) memset((void *)(start + done), 0, MIN(BLOCK_SIZE, size - done));
    block->dirty = 1;
  }
  return (void *)start;
}

static void *out_of_memory(size_t size) {
  void (*warn)(char *, unsigned long) = LOAD(&tri_warning_hook, RELAXED);
  if (warn) warn("GC Warning: Out of Memory! %lu bytes were asked for\n", size);
  errno = ENOMEM;
  void *(*hook)(size_t) = LOAD(&tri_out_of_memory, RELAXED);
  void *object = hook ? hook(size) : NULL;
  tri_written(object, size); /* it may be an old one, which the pass takes to be fresh */
  return object;
}

static void apply_stress(struct thread *self, size_t count) {
  self->stress_count += count;
  if (self->stress_count < tri_config.options.stress) return;
  self->stress_count = 0;
  tri_cycle_stress();
}

static void *take(struct thread *self, unsigned space, size_t size, bool clear) {
  if (!tri_spaces[space].cell_size) return take_large(self, space, size, clear);
  void *object; /* a finalizer may have opened a run */
  while (!(object = take_cell(self, space)) && change_block(self, space)) {
  }
  return object;
}

/* A second collection frees what the first kept for finalizers, or left as from-space. */
enum { LAST_RESORTS = 2 };

static NOINLINE void *allocate_very_slowly(unsigned space, size_t size, bool clear) {
  struct thread *self = current_thread();
  if (!tri_spaces_create()) return out_of_memory(size);
  bool large = !tri_spaces[space].cell_size;
  if (UNLIKELY(tri_config.options.stress)) apply_stress(self, large);
  void *object = large || tri_pacer_steps() > 1 ? NULL : take_cell(self, space);
  if (object) return object;

  int saved = errno;
  tri_cycle_poll(large ? size : 0);
  for (unsigned resorts = 0;; resorts++) {
    tri_finalize_poll();
    object = take(self, space, size, clear);
    if (object || resorts == LAST_RESORTS || size > tri_heap.limit) break;
    tri_cycle_collect();
  }
  errno = saved;
  return object ? object : out_of_memory(size);
}

/* The common case is the next hole in a patch. */
static NOINLINE void *allocate_slowly(unsigned space, size_t size, bool clear) {
  struct thread *self = tri_local.thread;
  if (LIKELY(self && space < COUNT(struct lane, &self->lanes)) &&
      ITEMS(struct lane, &self->lanes)[space].rest.scattered)
    return take_cell(self, space);
  return allocate_very_slowly(space, size, clear);
}

void *tri_rt_refill(size_t run_index) {
  unsigned space = (unsigned)run_index;
  return allocate_slowly(space, tri_class_capacity(space % TRI_INLINE_SIZES), true);
}

INLINE void *allocate_in(unsigned space, size_t size, bool clear) {
  struct thread *self = tri_local.thread;
  void *object = NULL;
  if (LIKELY(self && space < COUNT(struct lane, &self->lanes)))
    object = bump(&ITEMS(struct lane, &self->lanes)[space].run);
  return LIKELY(object) ? object : allocate_slowly(space, align_up(size + 1, TRI_GRANULE), clear);
}

/* A size that is not a constant may be an array's, so its cell is never tight. */
INLINE void *allocate(size_t size, bool leaf, bool clear) {
  if (LIKELY(size <= TRI_INLINE_MAX)) {
    size_t index = size / TRI_GRANULE + TRI_TIGHT_SIZES + (leaf ? TRI_INLINE_SIZES : 0);
    void *object = bump(&tri_rt_runs[index]);
    return LIKELY(object) ? object : allocate_slowly((unsigned)index, size, clear);
  }
  if (size > PTRDIFF_MAX) return out_of_memory(size);
  return allocate_in(untyped_space(tri_size_class(size), leaf), size, clear);
}

void *tri_alloc(size_t size) { return allocate(size, false, true); }
void *tri_alloc_leaf(size_t size) { return allocate(size, true, true); }
void *tri_alloc_uncleared(size_t size) { return allocate(size, true, false); }

INLINE void *allocate_typed(struct tri_layout *given, size_t size, unsigned size_class) {
  struct layout *layout = (struct layout *)LOAD(&given->id, ACQUIRE);
  unsigned space = layout ? LOAD(&layout->spaces[size_class], ACQUIRE) : 0;
  if (UNLIKELY(!space)) {
    tri_start();
    space = tri_typed_space(given, size_class);
    if (!space) return out_of_memory(size);
  }
  return allocate_in(space, size, true);
}

void *tri_rt_new_one(struct tri_layout *layout) {
  size_t size = layout->head_size + layout->element_size;
  return allocate_typed(layout, size, TRI_RUN_INDEX(size, false));
}

void *tri_rt_new(struct tri_layout *layout, size_t elements) {
  size_t size;
  if (__builtin_mul_overflow(elements, layout->element_size, &size) ||
      __builtin_add_overflow(size, layout->head_size, &size) || size > PTRDIFF_MAX)
    return out_of_memory(SIZE_MAX);
  return allocate_typed(layout, size, tri_size_class(size));
}

void tri_alloc_abandon(struct thread *thread) {
  FOR_EACH (struct lane, lane, &thread->lanes) retire(lane);
  tri_vector_free(&thread->lanes);
  tri_deferred_adopt(thread);
}

/* A thread that is gone has lost its TLS. */
struct patch tri_alloc_open_cells(struct thread *thread, const struct lane *lane) {
  if (!lane->block || is_gone(thread)) return (struct patch){0};
  const struct tri_run *run = run_of(thread, (size_t)(lane - ITEMS(struct lane, &thread->lanes)));
  if (run->cursor >= run->limit) return (struct patch){0};
  uint32_t count = (uint32_t)((run->limit - run->cursor) / run->step);
  return (struct patch){run->cursor, (uint32_t)run->step, count, 0};
}

void tri_alloc_visit_open(span_visitor *visit) {
  for (struct thread *thread = tri_threads; thread; thread = thread->next)
    FOR_EACH (struct lane, lane, &thread->lanes) {
      visit_runs(tri_alloc_open_cells(thread, lane), visit);
      visit_runs(lane->rest, visit);
    }
}
