#include "features/hashes.h"

#include "heap/space.h"

static struct registry hashes; /* object -> its hash */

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

static void begin(bool major) {
  if (major) hashes.old = 0;
}

static void prune(bool major) {
  (void)major;
  FOR_EACH_YOUNG (entry, &hashes)
    if (is_white(entry->key)) tri_registry_remove(&hashes, entry);
  hashes.old = registry_count(&hashes);
}

static void follow(forwarder *forward) { tri_registry_follow(&hashes, forward); }

const struct feature tri_hashes_feature = {.begin = begin, .prune = prune, .follow = follow};
