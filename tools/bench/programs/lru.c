/* An LRU cache: a chained hash table and a doubly linked list. SIZE is the number of look-ups. */
#include "bench.h"

enum { CAPACITY = 100000, BUCKETS = 1 << 17 };

typedef REF(struct Entry) EntryRef;
typedef struct Entry {
  EntryRef chain, newer, older;
  REF(unsigned char) value;
  uint32_t key, length;
} Entry;

typedef REF(struct Cache) CacheRef;
typedef struct Cache {
  REF(EntryRef) buckets;
  EntryRef newest, oldest;
  long count, capacity;
} Cache;

static REF(EntryRef) find(CacheRef cache, uint32_t key) {
  REF(EntryRef) link = &cache->buckets[key * 2654435761U % BUCKETS];
  while (*link && (*link)->key != key) link = &(*link)->chain;
  return link;
}

static void detach(CacheRef cache, EntryRef entry) {
  *(entry->newer ? &entry->newer->older : &cache->newest) = entry->older;
  *(entry->older ? &entry->older->newer : &cache->oldest) = entry->newer;
}

static void make_newest(CacheRef cache, EntryRef entry) {
  entry->newer = NULL;
  entry->older = cache->newest;
  *(cache->newest ? &cache->newest->newer : &cache->oldest) = entry;
  cache->newest = entry;
}

static void evict(CacheRef cache) {
  EntryRef entry = cache->oldest;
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

static EntryRef new_entry(uint32_t key) {
  EntryRef entry = NEW(Entry);
  uint32_t length = 24 + key % 100;
  *entry = (Entry){.value = NEW_DATA(unsigned char, length), .key = key, .length = length};
  memset((void *)entry->value, (unsigned char)key, length);
  return entry;
}

static int look_up(CacheRef cache, uint32_t key) {
  REF(EntryRef) link = find(cache, key);
  EntryRef entry = *link;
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
  CacheRef cache = NEW(Cache);
  *cache = (Cache){.buckets = NEW_ARRAY(EntryRef, BUCKETS),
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
