#include "alloc.h"

#include "cycle.h"
#include "finalize.h"
#include "mark.h"
#include "pacer.h"
#include "sweep.h"

#include <errno.h>
#include <string.h>

_Thread_local struct tri_run tri_rt_runs[2 * TRI_INLINE_SIZES];
void *(*tri_out_of_memory)(size_t size);
void (*tri_warning_hook)(char *format, unsigned long argument);

static struct vector orphaned; /* the recent runs of threads that have gone */

/* A pause before the store finds the cell in the run, and one after it in a register. */
INLINE void *bump(struct tri_run *run) {
  uintptr_t object = run->cursor;
  if (UNLIKELY(object >= run->limit)) return NULL;
  __asm__ volatile("" : "+r"(object));
  run->cursor = object + run->step;
  COMPILER_FENCE();
  return (void *)object;
}

static struct lane *lane_of(struct thread *self, unsigned space) {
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

/* Pauses are postponed, or the heap is locked. */
static void announce(struct thread *self, uintptr_t start, uintptr_t end, size_t deferred) {
  if (!allocates_black())
    PUSH(struct span, &self->recent, start, start + deferred);
  else if (is_marking())
    tri_alloc_blacken(start, end);
}

/* Beyond next_cell nothing was allocated since the block was swept, so a cell that the last
 * finished cycle left unmarked is free. */
static bool open_run(struct thread *self, unsigned space) {
  struct lane *lane = lane_of(self, space);
  struct block *block = &tri_heap.blocks[lane->block];
  if (!lane->block || lane->next_cell == block->cells) return false;
  postpone_pauses();
  const uint64_t *marks = bitmap_of(tri_heap.finished, lane->block);
  size_t first = lane->next_cell, stop = block->cells, stress = tri_config.options.stress;
  if (LOAD(&block->touched, RELAXED)) {
    first = next_bit(marks, first, stop, false);
    if (first < stop) stop = next_bit(marks, first + 1, stop, true);
  }
  if (UNLIKELY(stress)) {
    stop = first + MIN(stop - first, stress / 4 + 1);
    self->stress_count += stop - first;
  }
  lane->next_cell = (uint32_t)stop;
  if (first < stop) {
    uintptr_t start = cell_at(lane->block, first).start, end = cell_at(lane->block, stop).start;
    if (block->dirty) memset((void *)start, 0, end - start);
    announce(self, start, end, end - start);
    *run_of(self, space) = (struct tri_run){start, end, block->cell_size};
  }
  allow_pauses();
  return first < stop;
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

static void *take_cell(struct thread *self, unsigned space) {
  lane_of(self, space);
  void *object = bump(run_of(self, space));
  return object || !open_run(self, space) ? object : bump(run_of(self, space));
}

static void *take_large(struct thread *self, unsigned space, size_t size, bool clear) {
  lock_heap();
  size_t first = tri_sweep_take_large(space, size);
  uintptr_t start = first ? block_start(first) : 0;
  if (first) {
    announce(self, start, start + size, TRI_WINDOW);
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
  return hook ? hook(size) : NULL;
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

static NOINLINE void *allocate_slowly(unsigned space, size_t size, bool clear) {
  struct thread *self = current_thread();
  if (!tri_spaces_create()) return out_of_memory(size);
  bool large = !tri_spaces[space].cell_size;
  if (UNLIKELY(tri_config.options.stress)) apply_stress(self, large);
  void *object = large ? NULL : take_cell(self, space);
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

void *tri_rt_refill(size_t run_index) {
  return allocate_slowly((unsigned)run_index, (run_index % TRI_INLINE_SIZES + 1) * TRI_GRANULE,
                         true);
}

INLINE void *allocate_in(unsigned space, size_t size, bool clear) {
  struct thread *self = tri_local.thread;
  void *object = NULL;
  if (LIKELY(self && space < COUNT(struct lane, &self->lanes)))
    object = bump(&ITEMS(struct lane, &self->lanes)[space].run);
  return LIKELY(object) ? object : allocate_slowly(space, align_up(size, TRI_GRANULE), clear);
}

/* One byte more keeps a pointer past the end inside the object. */
INLINE void *allocate(size_t size, bool leaf, bool clear) {
  if (LIKELY(size < TRI_INLINE_MAX)) {
    size_t index = size / TRI_GRANULE + (leaf ? TRI_INLINE_SIZES : 0);
    void *object = bump(&tri_rt_runs[index]);
    return LIKELY(object) ? object : allocate_slowly((unsigned)index, size, clear);
  }
  if (size > PTRDIFF_MAX) return out_of_memory(size);
  return allocate_in(untyped_space(tri_size_class(size + 1), leaf), size + 1, clear);
}

void *tri_alloc(size_t size) { return allocate(size, false, true); }
void *tri_alloc_leaf(size_t size) { return allocate(size, true, true); }
void *tri_alloc_uncleared(size_t size) { return allocate(size, true, false); }

INLINE void *allocate_typed(struct tri_layout *given, size_t size) {
  unsigned size_class = size <= TRI_INLINE_MAX ? TRI_RUN_INDEX(size, false) : tri_size_class(size);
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
  return allocate_typed(layout, layout->head_size + layout->element_size);
}

void *tri_rt_new(struct tri_layout *layout, size_t elements) {
  size_t size;
  if (__builtin_mul_overflow(elements, layout->element_size, &size) ||
      __builtin_add_overflow(size, layout->head_size + 1, &size) || size > PTRDIFF_MAX)
    return out_of_memory(SIZE_MAX);
  return allocate_typed(layout, size);
}

void tri_alloc_abandon(struct thread *thread) {
  FOR_EACH (struct lane, lane, &thread->lanes) retire(lane);
  FOR_EACH (struct span, run, &thread->recent) PUSH(struct span, &orphaned, run->start, run->end);
  tri_vector_free(&thread->lanes);
  tri_vector_free(&thread->recent);
}

/* The run that a lane is allocating from, or null. A thread that is gone has lost its TLS. */
static const struct tri_run *open_run_of(struct thread *thread, const struct lane *lane) {
  if (!lane->block || thread->state == GONE) return NULL;
  const struct tri_run *run = run_of(thread, (size_t)(lane - ITEMS(struct lane, &thread->lanes)));
  return run->cursor < run->limit ? run : NULL;
}

void tri_alloc_visit_open(span_visitor *visit) {
  for (struct thread *thread = tri_threads; thread; thread = thread->next)
    FOR_EACH (struct lane, lane, &thread->lanes) {
      const struct tri_run *run = open_run_of(thread, lane);
      if (run) visit(run->cursor, run->limit);
    }
}

static void drain(struct vector *runs, span_visitor *visit) {
  if (visit)
    FOR_EACH (struct span, run, runs) visit(run->start, run->end);
  runs->size = 0;
}

void tri_alloc_take_recent(span_visitor *visit) {
  if (allocates_black()) return;
  drain(&orphaned, visit);
  for (struct thread *thread = tri_threads; thread; thread = thread->next) {
    drain(&thread->recent, visit);
    FOR_EACH (struct lane, lane, &thread->lanes) {
      const struct tri_run *run = open_run_of(thread, lane);
      if (run) PUSH(struct span, &thread->recent, run->cursor, run->limit);
    }
  }
}

static bool any_contains(const struct vector *runs, struct span span) {
  for (size_t i = COUNT(struct span, runs); i--;) {
    struct span run = ITEMS(struct span, runs)[i];
    if (run.start <= span.start && span.end <= run.end) return true;
  }
  return false;
}

bool tri_alloc_is_recent(struct span span) {
  return tri_local.thread && any_contains(&tri_local.thread->recent, span);
}
