/* An LRU cache: a chained hash table and a doubly linked list. SIZE is the number of look-ups. */
#include "bench.h"

enum { CAPACITY = 100000, BUCKETS = 1 << 17 };

typedef struct Entry {
  struct Entry *chain, *newer, *older;
  unsigned char *value;
  uint32_t key, length;
} Entry;

typedef struct {
  Entry **buckets, *newest, *oldest;
  long count, capacity;
} Cache;

static Entry **find(Cache *cache, uint32_t key) {
  Entry **link = &cache->buckets[key * 2654435761U % BUCKETS];
  while (*link && (*link)->key != key) link = &(*link)->chain;
  return link;
}

static void detach(Cache *cache, Entry *entry) {
  *(entry->newer ? &entry->newer->older : &cache->newest) = entry->older;
  *(entry->older ? &entry->older->newer : &cache->oldest) = entry->newer;
}

static void make_newest(Cache *cache, Entry *entry) {
  entry->newer = NULL;
  entry->older = cache->newest;
  *(cache->newest ? &cache->newest->newer : &cache->oldest) = entry;
  cache->newest = entry;
}

static void evict(Cache *cache) {
  Entry *entry = cache->oldest;
  detach(cache, entry);
  *find(cache, entry->key) = entry->chain;
  /* Otherwise one stale word would keep every later entry alive under a conservative collector. */
  entry->chain = entry->newer = NULL;
  cache->count--;
  if (MUST_FREE) {
    GC_FREE(entry->value);
    GC_FREE(entry);
  }
}

static Entry *new_entry(uint32_t key) {
  Entry *entry = GC_MALLOC(sizeof *entry);
  uint32_t length = 24 + key % 100;
  *entry = (Entry){.value = GC_MALLOC_ATOMIC(length), .key = key, .length = length};
  memset(entry->value, (unsigned char)key, length);
  return entry;
}

static int look_up(Cache *cache, uint32_t key) {
  Entry **link = find(cache, key), *entry = *link;
  if (entry) {
    CHECK(entry->value[entry->length - 1] == (unsigned char)key);
    detach(cache, entry);
    make_newest(cache, entry);
    return 1;
  }
  *link = new_entry(key);
  make_newest(cache, *link);
  if (++cache->count > cache->capacity) evict(cache);
  return 0;
}

int main(int argc, char **argv) {
  GC_INIT();
  long look_ups = size_argument(argc, argv, 3000000), hits = 0;
  Cache *cache = GC_MALLOC(sizeof *cache);
  *cache = (Cache){.buckets = GC_MALLOC(BUCKETS * sizeof(Entry *)),
                   .capacity = look_ups / 10 < CAPACITY ? look_ups / 10 + 1 : CAPACITY};
  for (int i = 0; i < BUCKETS; i++) cache->buckets[i] = NULL;
  uint64_t seed = 1;
  for (long i = 0; i < look_ups; i++) {
    uint32_t range = 1 + random_below(&seed, 8 * cache->capacity);
    hits += look_up(cache, random_below(&seed, range));
  }
  printf("%ld hits, oldest key %u\n", hits, cache->oldest->key);
  return 0;
}
