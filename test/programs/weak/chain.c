// A chain of ephemerons, each value the next one's key, lives as long as its first key does.
// RUN: options=verify=1; %each_barrier
#include "../process/Inputs/support.h"

static long links = 3000;
static tri_weak **ephemerons;
static Token *first_key;

/* Made in a shuffled order, so that no order of visiting them resolves many in one pass. */
static void create(void) {
  Token **keys = tri_alloc((links + 1) * sizeof *keys);
  long *order = tri_alloc_leaf(links * sizeof *order);
  uint64_t seed = 1;
  for (long i = 0; i <= links; i++) keys[i] = new_token(i);
  for (long i = 0; i < links; i++) {
    long other = random_below(&seed, i + 1);
    order[i] = order[other];
    order[other] = i;
  }
  ephemerons = tri_alloc(links * sizeof *ephemerons);
  for (long i = 0; i < links; i++)
    ephemerons[i] = tri_ephemeron_new(keys[order[i]], keys[order[i] + 1]);
  first_key = keys[0];
  for (long i = 0; i <= links; i++) ((Token *volatile *)keys)[i] = NULL;
}

static void check(void) {
  for (long i = 0; i < links; i++) {
    Token *key = tri_weak_get(ephemerons[i]), *value = tri_ephemeron_value(ephemerons[i]);
    CHECK(first_key ? key && is_token(key, key->id) && is_token(value, key->id + 1)
                    : !key && !value);
  }
}

int main(int argc, char **argv) {
  if (argc > 1) links = strtol(argv[1], NULL, 10);
  without_trace(create);
  collect_exactly();
  without_trace(check);
  first_key = NULL;
  collect_exactly();
  without_trace(check);
  return 0;
}
