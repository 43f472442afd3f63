#include "features/pins.h"

#include "mark/mark.h"

static struct registry pins; /* object -> how often it is pinned; old ones have been shaded */
static bool ever_pinned;

void *tri_pin(const void *object) {
  struct cell cell;
  if (!find_cell((uintptr_t)object, &cell)) return (void *)object;
  lock_heap();
  struct entry *entry = tri_registry_find(&pins, cell.start);
  if (!entry) entry = tri_registry_add(&pins, cell.start);
  if (entry) entry->value++;
  STORE(&ever_pinned, true, RELAXED);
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

bool tri_pins_exist(void) { return LOAD(&ever_pinned, RELAXED); }

bool tri_is_pinned(const void *address) {
  if (!tri_pins_exist()) return false;
  lock_heap();
  bool pinned = pin_of(address);
  unlock_heap();
  return pinned;
}

static void begin(bool major) {
  if (major) pins.old = 0;
}

static void gather(bool first_pause, struct budget *budget) {
  (void)first_pause, (void)budget;
  FOR_EACH_YOUNG (entry, &pins) tri_mark_ambiguous(entry->key);
  pins.old = registry_count(&pins);
}

static void visit_kept(span_visitor *visit) {
  FOR_EACH (struct entry, entry, &pins.entries)
    visit((uintptr_t)&entry->key, (uintptr_t)&entry->value);
}

const struct feature tri_pins_feature = {
    .begin = begin, .gather = gather, .visit_kept = visit_kept};
