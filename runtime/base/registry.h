/* A table keyed by address, for facts about objects that must not keep them alive.
 *
 * Entries below `old` have survived a cycle, so their objects are marked and a minor cycle skips
 * them. Adding and removing moves other entries; a walk that removes goes from the end down. */
#ifndef TRICOLOR_REGISTRY_H
#define TRICOLOR_REGISTRY_H

#include "base/vector.h"

struct entry {
  uintptr_t key, value, data;
  uint32_t kind, next;
};

struct registry {
  struct vector entries, buckets;
  size_t old;
};

INLINE size_t mix(uintptr_t word) {
  word *= UINT64_C(0x9e3779b97f4a7c15);
  return word ^ word >> 32;
}

INLINE size_t registry_count(const struct registry *registry) {
  return COUNT(struct entry, &registry->entries);
}

// NOLINTBEGIN(bugprone-macro-parentheses): `item` is a name
#define FOR_EACH_YOUNG(item, registry)                                                             \
  for (size_t place = registry_count(registry); place-- > (registry)->old;)                        \
    for (struct entry *item = &ITEMS(struct entry, &(registry)->entries)[place]; item; item = NULL)
// NOLINTEND(bugprone-macro-parentheses)

struct entry *tri_registry_find(const struct registry *registry, uintptr_t key);
/* Returns a new young entry, zero but for its key, or null if there is no memory. */
struct entry *tri_registry_add(struct registry *registry, uintptr_t key);
/* The same for a caller that cannot fail: it aborts instead. */
struct entry *tri_registry_must_add(struct registry *registry, uintptr_t key);
void tri_registry_remove(struct registry *registry, struct entry *entry);
/* Removes the young entries for which `keep` says false. It is called once for each. */
void tri_registry_filter(struct registry *registry, bool (*keep)(struct entry *entry));
void tri_registry_clear(struct registry *registry);
/* Replaces every key by the address that its object has moved to. */
typedef uintptr_t forwarder(uintptr_t address);
void tri_registry_follow(struct registry *registry, forwarder *forward);

#endif
