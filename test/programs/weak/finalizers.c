// A finalizer runs once, after its object has died, with all that the object refers to still whole.
// It runs outside any pause and with no lock held.
// RUN: options=verify=1,stress=200; %each_barrier
#include "../process/Inputs/support.h"

enum { OBJECTS = 200 };

static Token **kept;
static tri_weak **weaks;
static atomic_long runs[OBJECTS];
static tri_finalizer *chosen;

static void note(void *object, void *data) {
  long id = ((Token *)object)->id;
  CHECK(id >= 0 && id < OBJECTS && is_token(object, id) && is_token(data, -id));
  CHECK(!kept[id] && !tri_weak_get(weaks[id]));
  atomic_fetch_add(&runs[id], 1);
}

static void never(void *object, void *data) { CHECK(!object && !data); }

static void create(void) {
  for (long i = 0; i < OBJECTS; i++) {
    atomic_store(&runs[i], 0);
    weaks[i] = tri_weak_new(kept[i] = new_token(i));
    CHECK(tri_finalize(kept[i], never, NULL) == 0);
    CHECK(tri_finalize(kept[i], chosen, new_token(-i)) == 0);
  }
}

static void create_with(tri_finalizer *finalizer) {
  chosen = finalizer;
  without_trace(create);
}

static void drop(void) { memset(kept, 0, OBJECTS * sizeof *kept); }

static void drop_and_expect(long times) {
  without_trace(drop);
  collect_exactly();
  for (long i = 0; i < OBJECTS; i++) CHECK(atomic_load(&runs[i]) == times);
}

static void only_after_death_and_once(void) {
  create_with(note);
  without_trace(allocate_through_a_cycle);
  collect_exactly();
  drop_and_expect(1);
  drop_and_expect(1);
}

static void cancel_all(void) {
  for (long i = 0; i < OBJECTS; i++) CHECK(tri_finalize(kept[i], NULL, NULL) == 0);
}

static void resurrect(void *object, void *data) {
  note(object, data);
  kept[((Token *)object)->id] = object;
  CHECK(tri_finalize(object, note, data) == 0);
}

static void check_kept(void) {
  for (long i = 0; i < OBJECTS; i++) CHECK(is_token(kept[i], i));
}

/* This would deadlock inside a pause, or under any lock that the other thread needs. */
static void use_the_collector(void *object, void *data) {
  if (((Token *)object)->id % 50 == 0) {
    without_trace(allocate_through_a_cycle);
    tri_collect();
  }
  make_garbage(10);
  note(object, data);
}

static void link_in_rings(void) {
  for (long i = 0; i < OBJECTS; i++) kept[i]->child->child = kept[i ^ 1];
}

static void create_short_lived(void) {
  for (long i = 0; i < OBJECTS; i++) {
    Token *object = new_token(i);
    CHECK(tri_finalize(object, note, new_token(-i)) == 0);
  }
}

static void run_from_allocation(void) {
  without_trace(create_short_lived);
  for (long i = 0; i < OBJECTS; i++)
    for (int tries = 0; atomic_load(&runs[i]) == 1; tries++) {
      CHECK(tries < 2000);
      without_trace(allocate_through_a_cycle);
    }
}

int main(void) {
  kept = tri_alloc(OBJECTS * sizeof *kept);
  weaks = tri_alloc(OBJECTS * sizeof *weaks);
  only_after_death_and_once();
  run_from_allocation();

  create_with(note);
  without_trace(cancel_all);
  drop_and_expect(0);

  create_with(resurrect);
  drop_and_expect(1);
  without_trace(check_kept);
  drop_and_expect(2);

  create_with(use_the_collector);
  drop_and_expect(1);

  create_with(note);
  without_trace(link_in_rings);
  drop_and_expect(1);

  CHECK(tri_finalize(runs, note, NULL) == EINVAL && tri_finalize(NULL, note, NULL) == EINVAL);
  return 0;
}
