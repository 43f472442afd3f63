#include "features/pins.h"

#include "heap/lanes.h"
#include "mark/mark.h"

static struct registry pins; /* object -> how often it is pinned; old ones have been shaded */
struct cell_set tri_kept;
static bool any_newly_kept;
static uint64_t *newly_kept; /* one bit a block: a kept cell of it may be white */

void *tri_pin(const void *object) {
  struct cell cell;
  if (!find_cell((uintptr_t)object, &cell)) return (void *)object;
  lock_heap();
  struct entry *entry = tri_registry_find(&pins, cell.start);
  if (!entry) entry = tri_registry_add(&pins, cell.start);
  if (entry) entry->value++;
  unlock_heap();
  return entry ? (void *)object : NULL;
}

static struct entry *pin_of(const void *address) {
  struct cell cell;
  return find_cell((uintptr_t)address, &cell) ? tri_registry_find(&pins, cell.start) : NULL;
}

void tri_unpin(const void *address) {
  lock_heap();
  struct entry *entry = pin_of(address);
  if (entry && !--entry->value) tri_registry_remove(&pins, entry);
  unlock_heap();
}

void *tri_keep(void *object) {
  struct cell cell;
  if (!find_cell((uintptr_t)object, &cell)) return object;
  cell_set_add(&tri_kept, cell);
  COMPILER_FENCE();
  put_shared_bit(newly_kept, block_of(cell.start), true);
  COMPILER_FENCE();
  if (!LOAD(&any_newly_kept, RELAXED)) STORE(&any_newly_kept, true, RELAXED);
  HOLD(object);
  return object;
}

static void prepare(void) {
  cell_set_prepare(&tri_kept);
  tri_heap_add_table((void *)&newly_kept, 1);
}

static bool all_are_white; /* a major cycle is starting */

static void begin(bool major) {
  if (major) pins.old = 0;
  all_are_white = major;
}

/* A whole run at a time, so that the pause does little and the marker the rest. */
static void shade_run(uintptr_t start, uintptr_t end) {
  tri_lanes_blacken(start, end);
  tri_mark_requeue(start, end);
}

static void shade_kept(void) {
  if (all_are_white) tri_cell_set_visit(&tri_kept, WHITE_MEMBERS, shade_run);
  all_are_white = false;
  if (!any_newly_kept) return;
  any_newly_kept = false;
  FOR_EACH_SET_BIT (block, newly_kept, block_count()) {
    put_bit(newly_kept, block, false);
    tri_cell_set_visit_block(&tri_kept, block, WHITE_MEMBERS, shade_run);
  }
}

static void gather(bool first_pause, struct budget *budget) {
  (void)first_pause, (void)budget;
  FOR_EACH_YOUNG (entry, &pins) tri_mark_ambiguous(entry->key);
  pins.old = registry_count(&pins);
  shade_kept();
}

static span_visitor *verifier;

static void show_addresses(uintptr_t start, uintptr_t end) {
  static uintptr_t address; /* the verifier ignores our stack */
  for (struct cell cell; start < end && find_cell(start, &cell); start += cell.size) {
    address = start;
    verifier((uintptr_t)&address, (uintptr_t)&address + WORD);
  }
  address = 0;
}

static void visit_kept(span_visitor *visit) {
  FOR_EACH (struct entry, entry, &pins.entries)
    visit((uintptr_t)&entry->key, (uintptr_t)&entry->value);
  verifier = visit;
  tri_cell_set_visit(&tri_kept, ALL_MEMBERS, show_addresses);
}

const struct feature tri_pins_feature = {
    .prepare = prepare, .begin = begin, .gather = gather, .visit_kept = visit_kept};
