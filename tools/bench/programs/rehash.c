/* Hash tables with string keys that start small and rehash as they fill, 20,000 keys at most.
 * SIZE is the number of tables. */
#include "bench.h"

enum { MOST_KEYS = 20000, KEY_LENGTH = 8 };

typedef struct Entry {
  struct Entry *next;
  char *key;
  uint32_t hash, count;
} Entry;

typedef struct {
  Entry **buckets;
  uint32_t size, count;
} Table;

static void resize(Table *table, uint32_t size) {
  Entry **buckets = GC_MALLOC(size * sizeof(Entry *));
  if (MUST_FREE) memset(buckets, 0, size * sizeof(Entry *));
  for (uint32_t i = 0; i < table->size; i++)
    for (Entry *entry = table->buckets[i], *next; entry; entry = next) {
      next = entry->next;
      entry->next = buckets[entry->hash & (size - 1)];
      buckets[entry->hash & (size - 1)] = entry;
    }
  if (MUST_FREE) GC_FREE(table->buckets);
  table->buckets = buckets;
  table->size = size;
}

static void tally(Table *table, const char *key) {
  uint32_t hash = 0;
  for (const char *c = key; *c; c++) hash = hash * 31 + (unsigned char)*c;
  Entry **bucket = &table->buckets[hash & (table->size - 1)];
  for (Entry *entry = *bucket; entry; entry = entry->next)
    if (entry->hash == hash && strcmp(entry->key, key) == 0) {
      entry->count++;
      return;
    }
  Entry *entry = GC_MALLOC(sizeof *entry);
  *entry = (Entry){*bucket, GC_STRDUP(key), hash, 1};
  *bucket = entry;
  if (++table->count > table->size) resize(table, 2 * table->size);
}

static uint32_t total_and_drop(Table *table) {
  uint32_t total = 0;
  for (uint32_t i = 0; i < table->size; i++)
    for (Entry *entry = table->buckets[i], *next; entry; entry = next) {
      next = entry->next;
      total += entry->count;
      if (MUST_FREE) GC_FREE(entry->key);
      if (MUST_FREE) GC_FREE(entry);
    }
  if (MUST_FREE) GC_FREE(table->buckets);
  if (MUST_FREE) GC_FREE(table);
  return total;
}

int main(int argc, char **argv) {
  GC_INIT();
  long tables = size_argument(argc, argv, 600), distinct = 0;
  uint64_t seed = 1;
  for (long i = 0; i < tables; i++) {
    Table *table = GC_MALLOC(sizeof *table);
    *table = (Table){0};
    resize(table, 8);
    uint32_t keys = random_below(&seed, MOST_KEYS);
    for (uint32_t k = 0; k < keys; k++) {
      char key[KEY_LENGTH + 1] = {0};
      uint32_t bits = random_below(&seed, 1 << (2 * KEY_LENGTH));
      for (int c = 0; c < KEY_LENGTH; c++) key[c] = "ACGT"[bits >> (2 * c) & 3];
      tally(table, key);
    }
    distinct += table->count;
    CHECK(total_and_drop(table) == keys);
  }
  printf("%ld distinct keys\n", distinct);
  return 0;
}
