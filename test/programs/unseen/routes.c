// A library reaches an object through a global whose address is no constant, through an array that
// is then reallocated, or from a callback that takes it atomically.
// RUN: %clang -O2 -DLIBRARY -c %s -o %t.o
// RUN: for level in 0 2; do %tricc -O$level %s %t.o -o %t && \
// RUN:   env TRICOLOR_OPTIONS=mode=stop %run %t | FileCheck %s || exit 1; done
// CHECK: lost: 0 0 0 0
void store_beyond(void ***holders, int index, void *value);
void store_in_next(void **(*next)(void), void *value);

#ifdef LIBRARY
void store_beyond(void ***holders, int index, void *value) { *holders[index] = value; }
void store_in_next(void **(*next)(void), void *value) { *next() = value; }
#else
#include "../hidden/Inputs/minor.h"

#include <stdatomic.h>
#include <stdio.h>

/* A stale register may keep a few objects, so there are many. */
enum { COUNT = 100, FAR = 64 };
static GC_hidden_pointer watches[COUNT];
static void **volatile *volatile holders;
static volatile int zero;

static void **table[COUNT + FAR];
static void by_index(void) {
  for (int i = 0; i < COUNT; i++) {
    table[i] = holders[i];
    store_beyond(&table[i + zero], 0, new_watched(&watches[i]));
    table[i] = NULL;
  }
}

APART void pass_on(void ***place, void *value) { store_beyond(place, 0, value); }
static void by_helper(void) {
  for (int i = 0; i < COUNT; i++) table[0] = holders[i], pass_on(table, new_watched(&watches[i]));
}

static void by_growing(void) {
  void ***array = GC_MALLOC((FAR + COUNT) * sizeof *array);
  array[0] = GC_NEW(void *);
  store_beyond(array, 0, NULL);
  for (int i = 0; i < COUNT; i++) array[FAR + i] = holders[i];
  for (int i = 0; i < COUNT; i++) store_beyond(array, FAR + i, new_watched(&watches[i]));
  require(GC_REALLOC(array, 10000));
}

static void **_Atomic mailbox;
static void **take(void) { return atomic_exchange(&mailbox, NULL); }
static void by_exchange(void) {
  for (int i = 0; i < COUNT; i++)
    mailbox = holders[i], store_in_next(take, new_watched(&watches[i]));
}

static APART void new_holders(void) {
  holders = GC_MALLOC(COUNT * sizeof *holders);
  for (int i = 0; i < COUNT; i++) holders[i] = GC_NEW(void *);
}

int main(void) {
  void (*const volatile ways[])(void) = {by_index, by_helper, by_growing, by_exchange};
  add_ballast();
  printf("lost:");
  for (size_t way = 0; way < sizeof ways / sizeof *ways; way++) {
    new_holders();
    minor_cycles();
    ways[way]();
    minor_cycles();
    int lost = 0;
    for (int i = 0; i < COUNT; i++) lost += !watches[i];
    printf(" %d", lost);
  }
  puts("");
}
#endif
