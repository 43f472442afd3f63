// A weak reference gives its target for as long as that is reachable, and NULL once it has died. An
// ephemeron's value lives exactly as long as its key.
// RUN: options=verify=1,stress=200; %each_barrier
#include "../process/Inputs/support.h"

enum { OBJECTS = 500 };

static Token **strong;
static tri_weak **weaks, **of_values, **ephemerons;

/* Each value refers to its own key, which must not keep that alive. */
static void create(void) {
  strong = tri_alloc(OBJECTS * sizeof *strong);
  weaks = tri_alloc(OBJECTS * sizeof *weaks);
  of_values = tri_alloc(OBJECTS * sizeof *of_values);
  ephemerons = tri_alloc(OBJECTS * sizeof *ephemerons);
  for (long i = 0; i < OBJECTS; i++) {
    strong[i] = new_token(i);
    Token *value = new_token(-i);
    value->child->child = strong[i];
    weaks[i] = tri_weak_new(strong[i]);
    of_values[i] = tri_weak_new(value);
    ephemerons[i] = tri_ephemeron_new(strong[i], value);
  }
}

static void check_living(void) {
  for (long i = 0; i < OBJECTS; i++) {
    if (!strong[i]) continue;
    CHECK(tri_weak_get(weaks[i]) == strong[i] && tri_weak_get(ephemerons[i]) == strong[i]);
    CHECK(is_token(tri_ephemeron_value(ephemerons[i]), -i));
    CHECK(tri_weak_get(of_values[i]) == tri_ephemeron_value(ephemerons[i]));
  }
}

static void check_dead(void) {
  for (long i = 0; i < OBJECTS; i++) {
    if (strong[i]) continue;
    CHECK(!tri_weak_get(weaks[i]) && !tri_weak_get(of_values[i]));
    CHECK(!tri_weak_get(ephemerons[i]) && !tri_ephemeron_value(ephemerons[i]));
  }
}

static void drop_even_keys(void) {
  for (long i = 0; i < OBJECTS; i += 2) strong[i] = NULL;
}

static void drop_ephemerons(void) { memset(ephemerons, 0, OBJECTS * sizeof *ephemerons); }

static void check_values_died(void) {
  for (long i = 0; i < OBJECTS; i++) CHECK(!tri_weak_get(of_values[i]));
}

static void create_short_lived(void) {
  for (long i = 0; i < OBJECTS; i++) weaks[i] = tri_weak_new(new_token(i));
}

/* No collection call here: whatever cycles run must clear a reference before its cell is reused. */
static void cleared_by_ordinary_cycles(void) {
  without_trace(create_short_lived);
  allocate_through_a_cycle();
  long cleared = 0;
  for (long i = 0; i < OBJECTS; i++) {
    Token *token = tri_weak_get(weaks[i]);
    CHECK(!token || is_token(token, i));
    cleared += !token;
  }
  CHECK(cleared > 0);
}

static void unusual_targets(void) {
  static long global;
  char *large = tri_alloc_leaf(MIB);
  tri_weak *null = tri_weak_new(NULL), *outside = tri_ephemeron_new(&global, new_token(1));
  tri_weak *interior = tri_weak_new(large + 100000), *no_value = tri_ephemeron_new(large, NULL);
  collect_thoroughly();
  CHECK(!tri_weak_get(null) && !tri_ephemeron_value(interior) && !tri_ephemeron_value(no_value));
  CHECK(tri_weak_get(outside) == &global && is_token(tri_ephemeron_value(outside), 1));
  CHECK(tri_weak_get(interior) == large + 100000 && tri_weak_get(no_value) == large);
}

int main(void) {
  without_trace(create);
  without_trace(allocate_through_a_cycle);
  without_trace(check_living);
  without_trace(drop_even_keys);
  collect_exactly();
  without_trace(check_living);
  without_trace(check_dead);
  without_trace(drop_ephemerons);
  collect_exactly();
  without_trace(check_values_died);
  cleared_by_ordinary_cycles();
  unusual_targets();
  return 0;
}
