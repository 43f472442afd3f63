#include "pins.h"

#include "mark.h"
#include "registry.h"
#include "thread.h"

static struct registry pins;   /* object -> how often it is pinned; old ones have been shaded */
static struct registry hashes; /* object -> its hash */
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

void tri_pins_renew(void) { pins.old = hashes.old = 0; }

void tri_pins_shade(void) {
  FOR_EACH_YOUNG (entry, &pins) tri_mark_ambiguous(entry->key);
  pins.old = registry_count(&pins);
}

void tri_pins_visit(span_visitor *visit) {
  FOR_EACH (struct entry, entry, &pins.entries)
    visit((uintptr_t)&entry->key, (uintptr_t)&entry->value);
}

size_t tri_hash(const void *object) {
  static size_t issued;
  struct cell cell;
  if (!tri_config.moving || !find_cell((uintptr_t)object, &cell) || !has_layout(cell.block))
    return mix((uintptr_t)object);
  lock_heap();
  struct entry *entry = tri_registry_find(&hashes, cell.start);
  if (!entry) {
    entry = tri_registry_must_add(&hashes, cell.start);
    entry->value = mix(++issued);
  }
  size_t hash = mix(entry->value + ((uintptr_t)object - cell.start));
  unlock_heap();
  HOLD(object);
  return hash;
}

void tri_hashes_prune(void) {
  FOR_EACH_YOUNG (entry, &hashes)
    if (is_white(entry->key)) tri_registry_remove(&hashes, entry);
  hashes.old = registry_count(&hashes);
}

void tri_hashes_follow(void) { tri_registry_follow(&hashes); }
