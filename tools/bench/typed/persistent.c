/* A persistent map: each update copies a path of a search tree, and some old versions are kept. */
#include "common.h"

enum { KEYS = 1 << 15, VERSIONS = 64 };

typedef struct Map {
  tri_ref(struct Map) left;
  tri_ref(struct Map) right;
  long key, value;
} Map;

static tri_ref(Map) with(tri_ref(Map) map, long key, long value) {
  tri_ref(Map) copy = tri_new(Map);
  *copy = map ? *map : (Map){.key = key};
  if (key < copy->key)
    copy->left = with(copy->left, key, value);
  else if (key > copy->key)
    copy->right = with(copy->right, key, value);
  else
    copy->value = value;
  return copy;
}

static long get(tri_ref(Map) map, long key) {
  while (map && map->key != key) map = key < map->key ? map->left : map->right;
  return map ? map->value : 0;
}

int main(int argc, char **argv) {
  tri_ref(tri_ref(Map)) versions = tri_new_array(tri_ref(Map), VERSIONS);
  tri_ref(Map) map = NULL;
  long sum = 0;
  for (long i = work(argc, argv) * 20000; i > 0; i--) {
    versions[i / 16 % VERSIONS] = map = with(map, random_below(KEYS), i);
    sum += get(versions[random_below(VERSIONS)], random_below(KEYS));
  }
  printf("%ld\n", sum);
}
