/* An LRU cache: a chained hash table and a doubly linked ring, with a fresh value for each miss. */
#include "common.h"

enum { CAPACITY = 1 << 15, KEYS = 4 * CAPACITY, VALUE_WORDS = 8 };

typedef struct Entry {
  tri_ref(struct Entry) chain;
  tri_ref(struct Entry) older;
  tri_ref(struct Entry) newer;
  tri_ref(long) value;
  long key;
} Entry;

static tri_ref(tri_ref(Entry)) buckets;
static tri_ref(Entry) ring;
static long entries;

static void leave_ring(tri_ref(Entry) entry) {
  entry->older->newer = entry->newer;
  entry->newer->older = entry->older;
}

static void evict(tri_ref(Entry) entry) {
  tri_ref(tri_ref(Entry)) link = &buckets[entry->key % CAPACITY];
  while (*link != entry) link = &(*link)->chain;
  *link = entry->chain;
  leave_ring(entry);
}

static tri_ref(Entry) add(long key) {
  if (++entries > CAPACITY) evict(ring->newer);
  tri_ref(Entry) entry = tri_new(Entry);
  entry->key = key;
  entry->value = tri_new_array(long, VALUE_WORDS);
  for (int i = 0; i < VALUE_WORDS; i++) entry->value[i] = key + i;
  entry->chain = buckets[key % CAPACITY];
  return buckets[key % CAPACITY] = entry;
}

static long look_up(long key) {
  tri_ref(Entry) entry = buckets[key % CAPACITY];
  while (entry && entry->key != key) entry = entry->chain;
  if (entry)
    leave_ring(entry);
  else
    entry = add(key);
  entry->older = ring->older;
  entry->newer = ring;
  entry->older->newer = ring->older = entry;
  return entry->value[key % VALUE_WORDS];
}

int main(int argc, char **argv) {
  buckets = tri_new_array(tri_ref(Entry), CAPACITY);
  ring = tri_new(Entry);
  ring->older = ring->newer = ring;
  long sum = 0;
  for (long i = work(argc, argv) * 100000; i > 0; i--) sum += look_up(random_below(KEYS));
  printf("%ld\n", sum);
}
