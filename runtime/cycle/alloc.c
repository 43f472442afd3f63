#include "cycle/alloc.h"

#include "cycle/cycle.h"
#include "cycle/freed.h"
#include "cycle/pacer.h"
#include "cycle/start.h"
#include "features/exposed.h"
#include "heap/sweep.h"
#include "mark/feature.h"
#include "threads/thread.h"

#include <errno.h>
#include <string.h>

void *(*tri_out_of_memory)(size_t size);
void (*tri_warning_hook)(char *format, unsigned long argument);

enum { MOST_BLOCKS_TAKEN = 8, MOST_BORROWED = 4096 /* bytes of each space */ };

/* A pause before the store finds the cell in the run, and one after it in a register. */
INLINE void *bump(struct tri_run *run) {
  uintptr_t object = run->cursor;
  if (UNLIKELY(object >= run->limit)) return NULL;
  __asm__ volatile("" : "+r"(object));
  run->cursor = object + run->step;
  COMPILER_FENCE();
  return (void *)object;
}

INLINE struct lane *lane_of(struct allocator *allocator, unsigned space) {
  size_t size = (space + 1) * sizeof(struct lane);
  if (UNLIKELY(size > allocator->lanes.size)) {
    postpone_pauses();
    tri_rt_lanes.size = 0;
    vector_extend(&allocator->lanes, size - allocator->lanes.size);
    allow_pauses();
  }
  return &ITEMS(struct lane, &allocator->lanes)[space];
}

static NOINLINE void open_patch(struct allocator *allocator, struct lane *lane) {
  size_t stress = tri_config.options.stress;
  size_t most = tri_heap.blocks[lane->block].cells / tri_pacer_steps() + 1;
  tri_lane_open_patch(allocator, lane, stress ? MIN(stress / 4 + 1, most) : most);
  if (stress) tri_local.thread->stress_count += lane->rest.count + count_bits(lane->rest.scattered);
}

/* Moves the next run from a lane's patch to `run`, which is empty. */
INLINE bool open_run(struct allocator *allocator, struct lane *lane, struct tri_run *run) {
  struct patch *rest = &lane->rest;
  postpone_pauses();
  while (!rest->scattered && !rest->count && lane->block &&
         lane->next_cell < tri_heap.blocks[lane->block].cells)
    open_patch(allocator, lane);
  struct span span = {rest->start, rest->start + (size_t)rest->count * rest->cell_size};
  if (rest->scattered) span = next_run(rest);
  rest->count = 0;
  if (span.start < span.end) *run = (struct tri_run){span.start, span.end, rest->cell_size};
  allow_pauses();
  return span.start < span.end;
}

/* With the heap locked. Beside other threads, a busy lane takes several blocks at once, so that
 * taking a block seldom needs the lock. */
static bool take_blocks(struct lane *lane, unsigned space, bool in_batches) {
  uint32_t *link = &lane->queued;
  tri_lane_retire(lane);
  lane->batch = in_batches ? MIN(lane->batch + 1, MOST_BLOCKS_TAKEN) : 1;
  for (size_t room, index, count = 0;
       count < lane->batch && (index = tri_sweep_take_small(space, &room)); count++) {
    RUN_FEATURES(own_block, index);
    tri_pacer_allocated(room);
    *link = (uint32_t)index;
    link = &tri_heap.blocks[index].next;
  }
  *link = 0;
  return tri_lane_advance(lane);
}

static bool change_block(struct allocator *allocator, unsigned space) {
  struct lane *lane = lane_of(allocator, space);
  postpone_pauses();
  bool changed = tri_lane_advance(lane);
  allow_pauses();
  if (changed) return true;
  lock_heap();
  tri_pacer_note_thread();
  tri_allocator_make_room(allocator);
  if (space < UNTYPED_SPACES) allocator->borrowed[space] = MOST_BORROWED;
  changed = take_blocks(lane, space, tri_pacer_threads() > 1 && tri_pacer_steps() == 1);
  unlock_heap();
  return changed;
}

INLINE void *take_cell(struct allocator *allocator, unsigned space) {
  struct lane *lane = lane_of(allocator, space);
  struct tri_run *run = run_of(allocator, space);
  return run->cursor < run->limit || open_run(allocator, lane, run) ? bump(run) : NULL;
}

/* Whether a thread has yet to show that blocks of its own would not lie nearly empty. */
static bool should_borrow(const struct allocator *allocator, unsigned space) {
  return space < UNTYPED_SPACES && tri_spaces[space].cell_size &&
         allocator->borrowed[space] < MOST_BORROWED && tri_allocator_count() > 1;
}

/* Takes one cell from the lanes that all threads share, if they have it ready or `may_refill`. */
static void *borrow(struct allocator *allocator, unsigned space, bool may_refill) {
  static struct allocator common;
  void *object;
  lock_heap();
  if (!common.runs) {
    common.runs = tri_os_map(sizeof tri_rt_runs); /* not a global, whose cursors would be roots */
    tri_allocator_add(&common);
  }
  while (!(object = take_cell(&common, space)) && may_refill &&
         take_blocks(lane_of(&common, space), space, false)) {
  }
  if (object) allocator->borrowed[space] += tri_spaces[space].cell_size;
  /* For check=on, which can read only this thread's list. */
  if (object && !allocates_black())
    add_patch(&allocator->recent,
              (struct patch){(uintptr_t)object, tri_spaces[space].cell_size, 1, 0});
  unlock_heap();
  return object;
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
  if (should_borrow(&self->allocator, space)) return borrow(&self->allocator, space, true);
  void *object; /* a finalizer may have opened a run */
  while (!(object = take_cell(&self->allocator, space)) && change_block(&self->allocator, space)) {
  }
  return object;
}

/* A cell that needs no new block, and so no thought of collecting. */
static void *take_at_hand(struct allocator *allocator, unsigned space) {
  void *object = tri_freed_take(space);
  if (object || tri_pacer_steps() > 1) return object;
  return should_borrow(allocator, space) ? borrow(allocator, space, false)
                                         : take_cell(allocator, space);
}

/* A second collection frees what the first kept for finalizers, or left as from-space. */
enum { LAST_RESORTS = 2 };

static NOINLINE void *allocate_very_slowly(unsigned space, size_t size, bool clear) {
  if (!tri_start_heap()) return out_of_memory(size);
  struct thread *self = tri_local.thread;
  bool large = !tri_spaces[space].cell_size;
  if (UNLIKELY(tri_config.options.stress)) apply_stress(self, large);
  void *object = large ? NULL : take_at_hand(&self->allocator, space);
  if (object) return object;

  int saved = errno;
  tri_cycle_poll(large ? size : 0);
  if (UNLIKELY(tri_pacer_gives_up())) return out_of_memory(size);
  for (unsigned resorts = 0;; resorts++) {
    RUN_FEATURES(poll, );
    object = take(self, space, size, clear);
    if (object || resorts == LAST_RESORTS || size > tri_heap.limit) break;
    tri_pacer_note_need();
    tri_cycle_collect();
    if (resorts + 1 == LAST_RESORTS) tri_freed_release_abandoned();
  }
  errno = saved;
  return object ? object : out_of_memory(size);
}

/* The common case is the next hole in a patch. Returns its first cell, or null. */
INLINE void *take_hole(unsigned space) {
  struct thread *self = tri_local.thread;
  if (UNLIKELY(!self || space * sizeof(struct lane) >= self->allocator.lanes.size)) return NULL;
  struct lane *lane = &ITEMS(struct lane, &self->allocator.lanes)[space];
  if (!lane->rest.scattered) return NULL;
  struct tri_run *run = space < TRI_RUNS ? &tri_rt_runs[space] : &lane->run;
  postpone_pauses();
  struct span hole = next_run(&lane->rest);
  *run = (struct tri_run){hole.start + lane->rest.cell_size, hole.end, lane->rest.cell_size};
  __asm__ volatile("" : "+r"(hole.start));
  allow_pauses();
  return (void *)hole.start;
}

static NOINLINE void *allocate_slowly(unsigned space, size_t size, bool clear) {
  void *object = take_hole(space);
  return LIKELY(object) ? object : allocate_very_slowly(space, size, clear);
}

/* The largest object that a run serves. */
static size_t capacity_of(size_t run_index) {
  if (run_index >= 2 * TRI_INLINE_SIZES) run_index %= TRI_TIGHT_SIZES;
  run_index %= TRI_INLINE_SIZES;
  if (run_index < TRI_TIGHT_SIZES) return (run_index + 1) * TRI_GRANULE;
  return (run_index - TRI_TIGHT_SIZES + 1) * TRI_GRANULE - 1;
}

void *tri_rt_refill(size_t run_index) {
  if (run_index >= TRI_RUNS) __builtin_unreachable();
  void *object = take_hole((unsigned)run_index);
  if (LIKELY(object)) return object;
  return allocate_very_slowly((unsigned)run_index, capacity_of(run_index), true);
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

void *tri_alloc_reusing(size_t size, bool leaf) {
  void *object = tri_freed_take(untyped_space(tri_size_class(size), leaf));
  return object ? object : allocate(size, leaf, !leaf);
}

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

void *tri_rt_new_one_at(struct tri_layout *given, uintptr_t *place) {
  void *object = tri_rt_new_one(given);
  struct layout *layout = (struct layout *)LOAD(&given->id, ACQUIRE);
  size_t size = given->head_size + given->element_size;
  unsigned space = layout ? LOAD(&layout->spaces[TRI_RUN_INDEX(size, false)], ACQUIRE) : 0;
  if (!space || !tri_local.thread) return object;
  struct vector *lanes = &tri_local.thread->allocator.lanes;
  tri_rt_lanes = (struct tri_lanes){(uintptr_t)lanes->data, lanes->size};
  /* Relaxed is enough: a thread uses the offset only in its own table. */
  if (LOAD(place, RELAXED) == UINTPTR_MAX)
    STORE(place, space * sizeof(struct lane) + offsetof(struct lane, run), RELAXED);
  return object;
}

void *tri_rt_new(struct tri_layout *layout, size_t elements) {
  size_t size;
  if (__builtin_mul_overflow(elements, layout->element_size, &size) ||
      __builtin_add_overflow(size, layout->head_size, &size) || size > PTRDIFF_MAX)
    return out_of_memory(SIZE_MAX);
  return allocate_typed(layout, size, tri_size_class(size));
}
