// Disappearing links, short and long, and hidden pointers read under the allocation lock.
// RUN: %compare_with_boehm
// RUN: flags=--tri-barrier=yuasa; %compare_with_boehm
// RUN: flags=--tri-barrier=dijkstra; %compare_with_boehm
#include "Inputs/compare.h"

static long *strong[MANY];
static GC_hidden_pointer links[MANY], long_links[MANY], moved[MANY];

static long cleared(const GC_hidden_pointer *array) {
  long count = 0;
  for (long i = 0; i < MANY; i++) count += array[i] == 0;
  return count;
}

static void link_to(GC_hidden_pointer *link, long *target) {
  *link = GC_HIDE_POINTER(target);
  CHECK(GC_GENERAL_REGISTER_DISAPPEARING_LINK((void **)link, target) != GC_NO_MEMORY);
}

static void create(void) {
  for (long i = 0; i < MANY; i++) link_to(&links[i], strong[i] = new_number(i));
}

static void drop(void) {
  memset(strong, 0, sizeof strong);
  collect();
}

static void results(void) {
  void *link = NULL, *other = NULL, *third = NULL;
  long *target = new_number(0);
  SHOW(GC_general_register_disappearing_link(&link, target));
  SHOW(GC_general_register_disappearing_link(&link, target) == GC_DUPLICATE);
  SHOW(GC_general_register_disappearing_link(&other, target) == GC_SUCCESS);
  SHOW(GC_move_disappearing_link(&link, &link));
  SHOW(GC_move_disappearing_link(&link, &other));
  SHOW(GC_move_disappearing_link(&third, &link) == GC_NOT_FOUND);
  SHOW(GC_unregister_long_link(&link));
  SHOW(GC_unregister_disappearing_link(&link));
  SHOW(GC_unregister_disappearing_link(&link));
  SHOW(GC_unregister_disappearing_link(&other));
  GC_reachable_here(target);
}

static void move_all(void) {
  for (long i = 0; i < MANY; i++) {
    moved[i] = links[i];
    CHECK(GC_move_disappearing_link((void **)&links[i], (void **)&moved[i]) == GC_SUCCESS);
  }
}

static void resurrect(void *object, void *unused) {
  (void)unused;
  long i = *(long *)object;
  CHECK(links[i] == 0 && GC_REVEAL_POINTER(long_links[i]) == object);
  strong[i] = object;
}

static void add_long_links(void) {
  for (long i = 0; i < MANY; i++) {
    long_links[i] = links[i];
    CHECK(GC_REGISTER_LONG_LINK((void **)&long_links[i], strong[i]) == GC_SUCCESS);
    GC_REGISTER_FINALIZER(strong[i], resurrect, NULL, NULL, NULL);
  }
}

static void link_from_dying_objects(void) {
  for (long i = 0; i < MANY; i++) link_to(GC_MALLOC(2 * sizeof(long)), strong[i]);
}

/* The links' cells have new owners by the time that the targets die. */
static void links_die_with_their_holders(void) {
  static long *reusers[5000];
  without_trace(create);
  without_trace(link_from_dying_objects);
  collect();
  for (long i = 0; i < COUNT(reusers); i++) reusers[i] = new_number(1);
  drop();
  for (long i = 0; i < COUNT(reusers); i++) CHECK(*reusers[i] == 1);
}

static void *reveal(void *link) {
  GC_hidden_pointer hidden = *(GC_hidden_pointer *)link;
  return hidden ? GC_REVEAL_POINTER(hidden) : NULL;
}

/* Targets are revealed at any point of a cycle, and then kept only in the heap. */
static void *reveal_while_collecting(void *unused) {
  GC_hidden_pointer *weak = GC_MALLOC_ATOMIC(MANY * sizeof *weak);
  long **kept = GC_MALLOC(MANY * sizeof *kept);
  uint64_t seed = 1;
  memset(weak, 0, MANY * sizeof *weak);
  for (long step = 0; step < 6000; step++) {
    long i = random_below(&seed, MANY);
    CHECK(!kept[i] || *kept[i] == i);
    kept[i] = kept[i] ? NULL : GC_call_with_alloc_lock(reveal, &weak[i]);
    if (!weak[i]) link_to(&weak[i], new_number(i));
    make_garbage(10);
  }
  return unused;
}

int main(void) {
  GC_INIT();
  results();
  without_trace(create);
  collect();
  printf("targets alive: %ld cleared\n", cleared(links));
  drop();
  printf("targets dead: %s cleared\n", share(cleared(links)));

  without_trace(create);
  without_trace(move_all);
  drop();
  printf("moved: %s cleared, and %ld at the old place\n", share(cleared(moved)), cleared(links));

  without_trace(create);
  without_trace(add_long_links);
  drop();
  printf("resurrected: %s short, %s long\n", share(cleared(links)), share(cleared(long_links)));
  drop();
  printf("dead again: %s long\n", share(cleared(long_links)));

  links_die_with_their_holders();
  pthread_t thread;
  CHECK(pthread_create(&thread, NULL, reveal_while_collecting, NULL) == 0);
  reveal_while_collecting(NULL);
  CHECK(pthread_join(thread, NULL) == 0);
  return 0;
}
