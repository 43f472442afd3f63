#include "cycle/alloc.h"

#include "cycle/cycle.h"
#include "cycle/pacer.h"
#include "cycle/start.h"
#include "features/exposed.h"
#include "heap/cards.h"
#include "heap/sweep.h"
#include "mark/feature.h"
#include "threads/thread.h"

#include <errno.h>
#include <string.h>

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
  if (UNLIKELY(size > self->allocator.lanes.size)) {
    postpone_pauses();
    vector_extend(&self->allocator.lanes, size - self->allocator.lanes.size);
    allow_pauses();
  }
  return &ITEMS(struct lane, &self->allocator.lanes)[space];
}

static NOINLINE void open_patch(struct thread *self, struct lane *lane) {
  size_t stress = tri_config.options.stress;
  size_t most = tri_heap.blocks[lane->block].cells / tri_pacer_steps() + 1;
  tri_lane_open_patch(&self->allocator, lane, stress ? MIN(stress / 4 + 1, most) : most);
  if (stress) self->stress_count += lane->rest.count + count_bits(lane->rest.scattered);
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

/* The cell may be marked, so its cards stand in for the promise Deferred. */
static void *take_freed(struct lane *lane, size_t size) {
  postpone_pauses();
  uintptr_t cell = lane->freed_in == LOAD(pause_count(), RELAXED) ? lane->freed : 0;
  lane->freed = cell ? load_word(cell) : 0;
  if (cell) {
    memset((void *)cell, 0, size);
    dirty_cards(cell, cell + size);
  }
  __asm__ volatile("" : "+r"(cell));
  allow_pauses();
  return (void *)cell;
}

void tri_alloc_free(void *object) {
  struct cell cell;
  if (!tri_local.thread || !find_cell((uintptr_t)object, &cell) || has_layout(cell.block)) return;
  if (cell.block->kind == BLOCK_LARGE) {
    lock_heap();
    if (!is_marking()) tri_sweep_free_large(cell);
    unlock_heap();
    return;
  }
  struct lane *lane = lane_of(tri_local.thread, cell.block->space);
  postpone_pauses();
  if (!is_marking()) {
    *(uintptr_t *)cell.start = lane->freed_in == LOAD(pause_count(), RELAXED) ? lane->freed : 0;
    lane->freed = cell.start;
    lane->freed_in = LOAD(pause_count(), RELAXED);
  }
  allow_pauses();
}

static bool change_block(struct thread *self, unsigned space) {
  struct lane *lane = lane_of(self, space);
  size_t room;
  lock_heap();
  tri_lane_retire(lane);
  size_t index = tri_sweep_take_small(space, &room);
  if (index) {
    RUN_FEATURES(own_block, index);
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
      add_patch(&self->allocator.recent, (struct patch){start, TRI_WINDOW, 1, 0});
    else if (is_marking())
      tri_lanes_blacken(start, start + size);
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
  if (!tri_start_heap()) return out_of_memory(size);
  struct thread *self = tri_local.thread;
  bool large = !tri_spaces[space].cell_size;
  if (UNLIKELY(tri_config.options.stress)) apply_stress(self, large);
  struct lane *lane = large ? NULL : lane_of(self, space);
  void *object =
      lane && UNLIKELY(lane->freed) ? take_freed(lane, tri_spaces[space].cell_size) : NULL;
  if (!object && lane && tri_pacer_steps() == 1) object = take_cell(self, space);
  if (object) return object;

  int saved = errno;
  tri_cycle_poll(large ? size : 0);
  for (unsigned resorts = 0;; resorts++) {
    RUN_FEATURES(poll, );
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
  if (LIKELY(self && space < COUNT(struct lane, &self->allocator.lanes)) &&
      ITEMS(struct lane, &self->allocator.lanes)[space].rest.scattered)
    return take_cell(self, space);
  return allocate_very_slowly(space, size, clear);
}

/* The largest object that a run serves. */
static size_t capacity_of(size_t run_index) {
  if (run_index >= 2 * TRI_INLINE_SIZES) run_index %= TRI_TIGHT_SIZES;
  run_index %= TRI_INLINE_SIZES;
  if (run_index < TRI_TIGHT_SIZES) return (run_index + 1) * TRI_GRANULE;
  return (run_index - TRI_TIGHT_SIZES + 1) * TRI_GRANULE - 1;
}

void *tri_rt_refill(size_t run_index) {
  return allocate_slowly((unsigned)run_index, capacity_of(run_index), true);
}

INLINE void *allocate_in(unsigned space, size_t size, bool clear) {
  struct thread *self = tri_local.thread;
  void *object = NULL;
  if (LIKELY(self && space < COUNT(struct lane, &self->allocator.lanes)))
    object = bump(&ITEMS(struct lane, &self->allocator.lanes)[space].run);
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

EXPOSING_ALLOCATOR(tri_alloc, (size_t size), (size)) { return allocate(size, false, true); }
void *tri_alloc_leaf(size_t size) { return allocate(size, true, true); }
void *tri_alloc_uncleared(size_t size) { return allocate(size, true, false); }

void *tri_alloc_in(unsigned space, size_t size) {
  return size > PTRDIFF_MAX ? out_of_memory(size) : allocate_in(space, size, true);
}

INLINE void *allocate_typed(struct tri_layout *given, size_t size, unsigned size_class) {
  struct layout *layout = (struct layout *)LOAD(&given->id, ACQUIRE);
  unsigned space = layout ? LOAD(&layout->spaces[size_class], ACQUIRE) : 0;
  if (UNLIKELY(!space)) {
    space = tri_start_heap() ? tri_typed_space(given, size_class) : 0;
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
