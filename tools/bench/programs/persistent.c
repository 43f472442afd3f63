/* A persistent map: an AVL tree that copies the path to each update, with its last 64 versions
 * kept. SIZE is the number of updates. */
#include "bench.h"

enum { KEYS = 100000, VERSIONS = 64 };

typedef REF(struct Map) MapRef;
typedef struct Map {
  MapRef left, right;
  uint32_t key, value;
  int height;
} Map;

typedef struct {
  MapRef map;
  uint32_t key;
} Version;

static int height(MapRef map) { return map ? map->height : 0; }

static MapRef join(MapRef left, MapRef item, MapRef right) {
  MapRef map = NEW(Map);
  int taller = height(left) > height(right) ? height(left) : height(right);
  *map = (Map){left, right, item->key, item->value, taller + 1};
  return map;
}

static MapRef balance(MapRef left, MapRef item, MapRef right) {
  if (left && left->height > height(right) + 1) {
    MapRef inner = left->right;
    if (!inner || height(left->left) >= inner->height)
      return join(left->left, left, join(inner, item, right));
    return join(join(left->left, left, inner->left), inner, join(inner->right, item, right));
  }
  if (right && right->height > height(left) + 1) {
    MapRef inner = right->left;
    if (!inner || height(right->right) >= inner->height)
      return join(join(left, item, inner), right, right->right);
    return join(join(left, item, inner->left), inner, join(inner->right, right, right->right));
  }
  return join(left, item, right);
}

static MapRef put(MapRef map, MapRef item) {
  if (!map) return join(NULL, item, NULL);
  if (item->key < map->key) return balance(put(map->left, item), map, map->right);
  if (item->key > map->key) return balance(map->left, map, put(map->right, item));
  return join(map->left, item, map->right);
}

static uint32_t get(MapRef map, uint32_t key) {
  while (map && map->key != key) map = key < map->key ? map->left : map->right;
  CHECK(map);
  return map->value;
}

static uint64_t sum(MapRef map) { return map ? sum(map->left) + map->value + sum(map->right) : 0; }

int main(int argc, char **argv) {
  GC_INIT();
  long updates = size_argument(argc, argv, 450000);
  REF(Version) versions = NEW_ARRAY(Version, VERSIONS);
  MapRef map = NULL;
  uint64_t seed = 1;
  for (long i = 0; i < updates; i++) {
    long slot = i % VERSIONS;
    if (i >= VERSIONS) CHECK(get(versions[slot].map, versions[slot].key) == i - VERSIONS);
    Map item = {.key = random_below(&seed, KEYS), .value = (uint32_t)i};
    versions[slot].map = map = put(map, (MapRef)&item);
    versions[slot].key = item.key;
  }
  printf("height %d, values sum to %lu\n", height(map), sum(map));
  return 0;
}
