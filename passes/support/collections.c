#include "support/collections.h"

#include <stdint.h>
#include <stdio.h>

struct map_entry {
  const void *key, *second;
  size_t value;
};

static void *checked(void *memory) {
  if (memory) return memory;
  (void)fputs("tricolor: the pass is out of memory\n", stderr);
  abort();
}

void *allocate_zeroed(size_t count, size_t size) {
  return checked(calloc(count ? count : 1, size));
}

void *array_make_room(void *items, size_t count, size_t *capacity, size_t item_size) {
  if (count < *capacity) return items;
  *capacity = count ? 2 * count : 8;
  return checked(realloc(items, *capacity * item_size));
}

static struct map_entry *find(const struct map *map, const void *key, const void *second) {
  uint64_t mixed = (uintptr_t)key + (uintptr_t)second * UINT64_C(0x2545f491);
  for (size_t index = (size_t)(mixed * UINT64_C(0x9e3779b97f4a7c15) >> 32);; index++) {
    struct map_entry *entry = &map->entries[index & (map->capacity - 1)];
    if (!entry->key || (entry->key == key && entry->second == second)) return entry;
  }
}

static void grow(struct map *map) {
  struct map old = *map;
  map->capacity = old.capacity ? 4 * old.capacity : 16;
  map->entries = allocate_zeroed(map->capacity, sizeof *map->entries);
  for (struct map_entry *entry = old.entries; old.count; entry++) {
    if (!entry->key) continue;
    *find(map, entry->key, entry->second) = *entry;
    old.count--;
  }
  free(old.entries);
}

size_t map_get_pair(const struct map *map, const void *key, const void *second) {
  return map->count ? find(map, key, second)->value : 0;
}

void map_set_pair(struct map *map, const void *key, const void *second, size_t value) {
  if (2 * map->count >= map->capacity) grow(map);
  struct map_entry *entry = find(map, key, second);
  map->count += !entry->key;
  *entry = (struct map_entry){key, second, value};
}

size_t map_get(const struct map *map, const void *key) { return map_get_pair(map, key, NULL); }

void map_set(struct map *map, const void *key, size_t value) {
  map_set_pair(map, key, NULL, value);
}

void map_release(struct map *map) {
  free(map->entries);
  *map = (struct map){0};
}
