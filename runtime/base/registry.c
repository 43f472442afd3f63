#include "base/registry.h"

#include "base/os.h"

#include <string.h>

/* Chains hold an entry's place plus one, so that zero ends them. */
static struct entry *entry_at(const struct registry *registry, size_t number) {
  return &ITEMS(struct entry, &registry->entries)[number - 1];
}

static uint32_t *bucket_of(const struct registry *registry, uintptr_t key) {
  size_t mask = COUNT(uint32_t, &registry->buckets) - 1;
  return &ITEMS(uint32_t, &registry->buckets)[mix(key) & mask];
}

static uint32_t *link_to(const struct registry *registry, uintptr_t key) {
  uint32_t *link = bucket_of(registry, key);
  while (*link && entry_at(registry, *link)->key != key) link = &entry_at(registry, *link)->next;
  return link;
}

static void link_in(struct registry *registry, size_t number) {
  uint32_t *bucket = bucket_of(registry, entry_at(registry, number)->key);
  entry_at(registry, number)->next = *bucket;
  *bucket = (uint32_t)number;
}

static void rebuild(struct registry *registry) {
  memset(registry->buckets.data, 0, registry->buckets.size);
  for (size_t number = 1; number <= registry_count(registry); number++) link_in(registry, number);
}

struct entry *tri_registry_find(const struct registry *registry, uintptr_t key) {
  uint32_t number = registry->entries.size ? *link_to(registry, key) : 0;
  return number ? entry_at(registry, number) : NULL;
}

struct entry *tri_registry_add(struct registry *registry, uintptr_t key) {
  size_t count = registry_count(registry) + 1;
  if (count > UINT32_MAX ||
      !tri_vector_try_reserve(&registry->entries, count * sizeof(struct entry)))
    return NULL;
  if (count > COUNT(uint32_t, &registry->buckets)) {
    size_t size = MAX(2 * registry->buckets.size, 4 * KIB);
    if (!tri_vector_try_reserve(&registry->buckets, size)) return NULL;
    registry->buckets.size = size;
    rebuild(registry);
  }
  PUSH(struct entry, &registry->entries, .key = key);
  link_in(registry, count);
  return entry_at(registry, count);
}

struct entry *tri_registry_must_add(struct registry *registry, uintptr_t key) {
  struct entry *entry = tri_registry_add(registry, key);
  if (!entry) tri_abort("out of memory for the collector's own tables");
  return entry;
}

static void fill(struct registry *registry, size_t hole, size_t from) {
  if (hole == from) return;
  *link_to(registry, entry_at(registry, from)->key) = (uint32_t)hole;
  *entry_at(registry, hole) = *entry_at(registry, from);
}

void tri_registry_remove(struct registry *registry, struct entry *entry) {
  uint32_t *link = link_to(registry, entry->key);
  size_t hole = *link;
  *link = entry->next;
  if (hole <= registry->old) {
    fill(registry, hole, registry->old);
    hole = registry->old--;
  }
  fill(registry, hole, registry_count(registry));
  registry->entries.size -= sizeof *entry;
}

/* Unlinking an entry misses the cache several times, so it pays for a few only. For more, the rest
 * are closed up, and the chains made anew. */
void tri_registry_filter(struct registry *registry, bool (*keep)(struct entry *entry)) {
  struct entry *entries = ITEMS(struct entry, &registry->entries);
  size_t place = registry_count(registry), few = place / 64 + 1;
  while (place > registry->old && few)
    if (!keep(&entries[--place])) tri_registry_remove(registry, &entries[place]), few--;
  if (place == registry->old) return;
  size_t kept = registry->old;
  for (size_t next = kept; next < registry_count(registry); next++)
    if (next >= place || keep(&entries[next])) entries[kept++] = entries[next];
  registry->entries.size = kept * sizeof *entries;
  rebuild(registry);
}

void tri_registry_clear(struct registry *registry) {
  registry->entries.size = registry->buckets.size = registry->old = 0;
}

void tri_registry_follow(struct registry *registry, forwarder *forward) {
  if (!registry->entries.size) return;
  FOR_EACH (struct entry, entry, &registry->entries) entry->key = forward(entry->key);
  rebuild(registry);
}
