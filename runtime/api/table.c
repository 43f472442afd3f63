/* The weak-keyed table: open addressing over ephemerons. A cleared one is a tombstone. */
#include "barriers/copy.h"
#include "cycle/alloc.h"
#include "features/weak.h"
#include "threads/thread.h"

#include <errno.h>

struct slot {
  tri_weak *entry;
  size_t hash;
};

struct tri_table {
  struct slot *slots;
  size_t capacity, filled; /* a power of two; tombstones included */
};

tri_table *tri_table_new(void) { return tri_inner_tri_alloc(sizeof(tri_table)); }

/* With its top bit set, a hash never looks like a reference. */
static size_t hash_of(void *key) { return tri_hash(key) | (size_t)1 << 63; }

/* The key's slot, or the empty one where it would go. */
static struct slot *probe(struct slot *slots, size_t capacity, void *key, size_t hash) {
  for (size_t place = hash;; place++) {
    struct slot *slot = &slots[place & (capacity - 1)];
    if (!slot->entry || (key && slot->hash == hash && tri_weak_get(slot->entry) == key))
      return slot;
  }
}

static bool is_live(const struct slot *slot) {
  return slot->entry && LOAD(&slot->entry->key, RELAXED);
}

size_t tri_table_count(tri_table *table) {
  size_t count = 0;
  for (size_t i = 0; table && i < table->capacity; i++) count += is_live(&table->slots[i]);
  return count;
}

static bool rebuild(tri_table *table) {
  size_t capacity = 8, live = tri_table_count(table);
  while (capacity < 3 * live) capacity *= 2;
  struct slot *slots = tri_inner_tri_alloc(capacity * sizeof *slots);
  if (!slots) return false;
  table->filled = 0;
  for (struct slot *old = table->slots; old && old < table->slots + table->capacity; old++) {
    if (!is_live(old)) continue;
    tri_copy(probe(slots, capacity, NULL, old->hash), old, sizeof *old);
    table->filled++;
  }
  tri_store((void **)&table->slots, slots);
  table->capacity = capacity;
  return true;
}

static struct slot *find(tri_table *table, void *key, size_t hash) {
  return table->capacity ? probe(table->slots, table->capacity, key, hash) : NULL;
}

void *tri_table_get(tri_table *table, void *key) {
  struct slot *slot = table && key ? find(table, key, hash_of(key)) : NULL;
  void *value = slot ? tri_ephemeron_value(slot->entry) : NULL;
  HOLD(key);
  return value;
}

static int set(tri_table *table, void *key, void *value) {
  tri_weak *entry = value ? tri_ephemeron_new(key, value) : NULL;
  if (value && (!entry || (4 * table->filled >= 3 * table->capacity && !rebuild(table))))
    return ENOMEM;
  size_t hash = hash_of(key);
  struct slot *slot = find(table, key, hash);
  if (slot && slot->entry) {
    STORE(&slot->entry->value, 0, RELAXED);
    STORE(&slot->entry->key, 0, RELAXED);
  }
  if (!entry) return 0;
  table->filled += !slot->entry;
  slot->hash = hash;
  tri_store((void **)&slot->entry, entry);
  return 0;
}

/* A finalizer might use this table, so none runs from these allocations. */
int tri_table_set(tri_table *table, void *key, void *value) {
  if (!table || !key) return EINVAL;
  tri_local.no_finalizers++;
  int error = set(table, key, value);
  tri_local.no_finalizers--;
  HOLD(key);
  return error;
}
