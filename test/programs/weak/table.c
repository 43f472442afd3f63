// The weak-keyed table behaves as a map, forgets dead keys, and does not grow with them.
// RUN: options=verify=1,stress=2000; %each_barrier
#include "../process/Inputs/support.h"

enum { KEYS = 1000, STEPS = 10000 };

static tri_table *table;
static Token **keys;
static long expected[KEYS]; /* the value's id, or 0 if the key is absent */

static void check_all(void) {
  size_t present = 0;
  for (long i = 0; i < KEYS; i++) {
    Token *value = tri_table_get(table, keys[i]);
    CHECK(expected[i] ? is_token(value, expected[i]) : !value);
    present += expected[i] != 0;
  }
  CHECK(tri_table_count(table) == present);
}

static void set(long i, long id) {
  Token *value = id ? new_token(id) : NULL;
  if (value) value->child->child = keys[i];
  CHECK(tri_table_set(table, keys[i], value) == 0);
  expected[i] = id;
}

static void change_at_random(void) {
  static uint64_t seed = 1;
  for (long step = 1; step <= STEPS; step++) {
    long i = random_below(&seed, KEYS), action = random_below(&seed, 4);
    if (!keys[i] || action == 0) {
      keys[i] = new_token(i);
      expected[i] = 0;
    }
    Token *value = tri_table_get(table, keys[i]);
    CHECK(expected[i] ? is_token(value, expected[i]) : !value);
    set(i, action == 1 ? 0 : step);
  }
}

static void add_dying_keys(void) {
  for (long i = 0; i < 2 * KEYS; i++) CHECK(tri_table_set(table, new_token(i), new_token(i)) == 0);
}

/* Dead entries pile up for as many as four rounds before the table is rebuilt, and where that
 * period starts depends on addresses. So this is the least of the last four. */
static uint64_t live_after_dying_keys(int rounds) {
  uint64_t least = UINT64_MAX;
  for (int left = rounds; left; left--) {
    without_trace(add_dying_keys);
    without_trace(tri_collect);
    if (left <= 4 && tri_stat("bytes_live") < least) least = tri_stat("bytes_live");
  }
  return least;
}

int main(void) {
  keys = tri_alloc(KEYS * sizeof *keys);
  CHECK((table = tri_table_new()) && tri_table_count(table) == 0);
  CHECK(!tri_table_get(table, NULL) && tri_table_set(table, NULL, table) == EINVAL);
  for (int round = 0; round < 2; round++) {
    without_trace(change_at_random);
    collect_exactly();
    without_trace(check_all);
  }
  uint64_t early = live_after_dying_keys(3);
  CHECK(live_after_dying_keys(15) < 2 * early);
  without_trace(check_all);
  return 0;
}
