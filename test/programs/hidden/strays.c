// Pointers that reach an object from far outside it, while something else keeps it alive.
// RUN: for level in 0 1 2; do %tricc -O$level %s -o %t && \
// RUN:   env TRICOLOR_OPTIONS=mode=stop %run %t | FileCheck %s || exit 1; done
// RUN: %tricc -O2 --tri-check=on %s -o %t && env TRICOLOR_OPTIONS=mode=stop %run %t | FileCheck %s
// CHECK: lost: 0 0 0 0 0 0
#include "Inputs/minor.h"

#include <stdio.h>

/* A stale register may keep a few objects, so there are many. */
enum { COUNT = 100, SPREAD = 80, BIAS = 1900 };
static void **volatile kept[COUNT];
static GC_hidden_pointer watches[COUNT];
static volatile size_t zero;

static APART void prepare(size_t size) {
  for (int i = 0; i < COUNT; i++) kept[i] = GC_MALLOC(size);
  minor_cycles();
}

static APART int count_lost(void) {
  minor_cycles();
  int lost = 0;
  for (int i = 0; i < COUNT; i++) lost += !watches[i];
  return lost;
}

/* A symbol is its distance from the built-in ones. */
static void *built_in[4];
static APART void set_symbol(size_t symbol, void *value) {
  *(void **)((char *)built_in + symbol) = value;
}
static APART void from_a_global(void) {
  prepare(16);
  for (int i = 0; i < COUNT; i++)
    set_symbol((uintptr_t)kept[i] - (uintptr_t)built_in + zero, new_watched(&watches[i]));
}

/* A stack starts in the frame and moves to the heap. */
static void **volatile base;
static APART void rebased(void) {
  void *first[1], **top = base = first;
  kept[0] = GC_MALLOC(COUNT * SPREAD * sizeof *top);
  top += kept[0] - base;
  base = NULL;
  minor_cycles();
  for (int i = 0; i < COUNT; i++, top += SPREAD) *top = new_watched(&watches[i]);
}

static APART void **new_biased(void) {
  void **array = GC_MALLOC(COUNT * sizeof *array);
  kept[0] = array;
  return array - BIAS;
}
static APART void biased(void) {
  void **array = new_biased();
  minor_cycles();
  for (int i = 0; i < COUNT; i++) array[BIAS + zero + i] = new_watched(&watches[i]);
}

static APART void write_back(void **end, void *value) { end[-20] = value; }

/* Objects far apart, so that no mark for one covers another. */
static APART void overshot(void) {
  for (int i = 0; i < COUNT; i++) {
    kept[i] = GC_MALLOC(24);
    for (int j = 0; j < 40; j++) base = GC_MALLOC(24);
  }
  minor_cycles();
  for (int i = 0; i < COUNT; i++) write_back(kept[i] + 20 + zero, new_watched(&watches[i]));
}

/* One write begins below its pointer and ends above it. */
struct quad {
  void *words[4];
};
APART void write_across(void **place, const struct quad *quad) {
  *(struct quad *)(place - 1) = *quad;
}
static APART void straddled(void) {
  enum { APART_BY = 1001 };
  kept[0] = GC_MALLOC((COUNT + 1) * APART_BY * sizeof(void *));
  minor_cycles();
  for (int i = 0; i < COUNT; i++)
    write_across(kept[0] + (i + 1) * APART_BY,
                 &(struct quad){.words[3] = new_watched(&watches[i])});
}

/* An object's link is its distance from another. */
static APART void link_to(void **object, void *target) {
  *object = (char *)object + ((char *)target - (char *)object);
}
static APART void relative(void) {
  prepare(16);
  for (int i = 0; i < COUNT; i++) link_to(kept[i], new_watched(&watches[i]));
}

int main(void) {
  void (*const ways[])(void) = {from_a_global, rebased, biased, overshot, straddled, relative};
  GC_INIT();
  add_ballast();
  printf("lost:");
  for (size_t i = 0; i < sizeof ways / sizeof *ways; i++) {
    ways[i]();
    printf(" %d", count_lost());
  }
  puts("");
}
