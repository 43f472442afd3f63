// What keeps an object alive, and what does not.
// RUN: %compare_with_boehm
#include "Inputs/compare.h"

enum { SIZE = MANY * sizeof(void *) };

static GC_hidden_pointer links[MANY], hidden_place;
static void *visible_place;
static long offset;

static void fill(void) {
  char **place = GC_REVEAL_POINTER(hidden_place);
  for (long i = 0; i < MANY; i++) {
    long *number = new_number(i);
    links[i] = GC_HIDE_POINTER(number);
    GC_general_register_disappearing_link((void **)&links[i], number);
    place[i] = (char *)number + offset;
  }
}

static void report(const char *what) {
  collect();
  long alive = 0;
  for (long i = 0; i < MANY; i++) alive += links[i] != 0;
  printf("%s: %s alive\n", what, share(alive));
}

static void try_place(const char *what, void *place) {
  hidden_place = GC_HIDE_POINTER(visible_place = place);
  without_trace(fill);
  report(what);
}

static void allocate_uncollectable(void) {
  hidden_place = GC_HIDE_POINTER(GC_REALLOC(GC_MALLOC_UNCOLLECTABLE(8), SIZE));
}

static void free_hidden(void) { GC_FREE(GC_REVEAL_POINTER(hidden_place)); }

static void uncollectable(void) {
  without_trace(allocate_uncollectable);
  collect();
  without_trace(fill);
  report("in an uncollectable object");
  without_trace(free_hidden);
  report("after it is freed");
  try_place("in an atomic uncollectable object", GC_MALLOC_ATOMIC_UNCOLLECTABLE(SIZE));
}

int main(void) {
  GC_INIT();
  try_place("in an object", GC_MALLOC(SIZE));
  offset = 9;
  try_place("by interior pointers", GC_MALLOC(SIZE));
  offset = 0;
  try_place("in an atomic object", GC_MALLOC_ATOMIC(SIZE));
  try_place("in one that has grown", GC_REALLOC(GC_MALLOC_ATOMIC(8), SIZE));
  uncollectable();

  char *memory = malloc(SIZE);
  try_place("in memory from malloc", memory);
  GC_add_roots(memory, memory + SIZE);
  GC_add_roots(memory, memory + SIZE);
  try_place("in added roots", memory);
  GC_remove_roots(memory, memory + SIZE);
  report("after they are removed");

  static void *excluded[MANY];
  try_place("in a global", excluded);
  GC_exclude_static_roots(excluded, excluded + MANY);
  report("after it is excluded");
  return 0;
}
