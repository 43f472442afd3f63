#include "boehm/pushing.h"

#include "boehm/procedures.h"
#include "mark/mark.h"
#include "threads/stacks.h"

/* Copies of the words that name objects: a range need not outlast the call that pushes it. What is
 * pushed is often a fiber's stack, so all count as stack words. The heap lock guards them. */
static struct vector pushed;
static _Thread_local bool in_pause, are_roots_scanned;

static void push_nothing(void) {}
GC_push_other_roots_proc GC_push_other_roots = push_nothing;
/* All addresses, until the first pause. */
void *GC_least_plausible_heap_addr = (void *)WORD, *GC_greatest_plausible_heap_addr = (void *)-WORD;

GC_push_other_roots_proc GC_get_push_other_roots(void) {
  return LOAD(&GC_push_other_roots, RELAXED);
}

bool tri_pushes_roots(void) {
  GC_push_other_roots_proc procedure = GC_get_push_other_roots();
  return procedure && procedure != push_nothing;
}

static void keep(uintptr_t word) {
  if (tri_procedures_shade(word)) return;
  if (are_roots_scanned) {
    tri_mark_ambiguous(word);
    return;
  }
  if (!in_pause) lock_heap();
  PUSH(uintptr_t, &pushed, word);
  if (!in_pause) unlock_heap();
}

void GC_push_all_eager(void *start, void *end) {
  uintptr_t base = tri_heap.base, extent = heap_extent(), stop = (uintptr_t)end;
  for (uintptr_t slot = align_up((uintptr_t)start, WORD); start && slot + WORD <= stop;
       slot += WORD) {
    uintptr_t word = load_word(slot);
    if (LIKELY(word - base > extent)) continue;
    keep(word);
    if (stop - slot < sizeof(struct tri_range)) continue;
    uintptr_t size = load_word(slot + WORD), seal = load_word(slot + 2 * WORD);
    if ((word ^ size ^ seal) == TRI_RANGE_SEAL) keep(size), keep(seal); /* it stays open */
  }
}

void GC_push_all(void *start, void *end) { GC_push_all_eager(start, end); }
void GC_push_conditional(void *start, void *end, int all) {
  (void)all, GC_push_all_eager(start, end);
}

struct GC_ms_entry *GC_mark_and_push(void *object, struct GC_ms_entry *top,
                                     struct GC_ms_entry *limit, void **source) {
  (void)limit, (void)source;
  keep((uintptr_t)object);
  return top;
}

/* ---- Mark bits. Outside a pause, they are those of the last cycle. */

void GC_set_mark_bit(const void *object) { keep((uintptr_t)object); }

static bool was_marked(struct cell cell) {
  return test_bit(in_pause ? tri_heap.marks : tri_heap.finished, cell.bit) &&
         !tri_procedures_condemn(cell);
}

int GC_is_marked(const void *object) {
  struct cell cell;
  return find_cell((uintptr_t)object, &cell) && was_marked(cell);
}

void GC_enumerate_reachable_objects_inner(GC_reachable_object_proc visit, void *data) {
  for (size_t index = 1; index < block_count(); index++) {
    const struct block *block = &tri_heap.blocks[index];
    uint8_t kind = LOAD(&block->kind, ACQUIRE);
    for (size_t i = 0; (kind == BLOCK_SMALL || kind == BLOCK_LARGE) && i < block->cells; i++) {
      struct cell cell = cell_at(index, i);
      if (was_marked(cell)) visit((void *)cell.start, GC_size((void *)cell.start), data);
    }
  }
}

/* ---- In pauses */

void tri_push_roots(void) {
  if (in_pause) return;
  in_pause = true;
  GC_least_plausible_heap_addr = (void *)tri_heap.base;
  GC_greatest_plausible_heap_addr = (void *)(tri_heap.base + tri_heap.span);
  tri_stacks_are_pushed = tri_pushes_roots();
  if (tri_stacks_are_pushed) GC_push_other_roots();
}

/* The program may have assigned GC_push_other_roots, with no call that would start the events. */
static void visit_pushed(span_visitor *visit) {
  tri_push_roots();
  visit((uintptr_t)pushed.data, (uintptr_t)pushed.data + pushed.size);
}

static void gather(bool first_pause, struct budget *budget) {
  (void)first_pause, (void)budget;
  are_roots_scanned = true;
}

static void end(bool major) { (void)major, are_roots_scanned = false; }

static void resuming(void) {
  in_pause = are_roots_scanned = false;
  pushed.size = 0;
}

const struct feature tri_pushing_feature = {
    .visit_stacks = visit_pushed, .gather = gather, .end = end, .resuming = resuming};
