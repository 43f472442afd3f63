// libgc never runs the program during a collection, and these habits rely on that.
// RUN: %tricc -O2 %s -o %t && for habit in table manual events; do %run %t $habit || exit 1; done
// RUN: %if native %{ %clang -O2 %s -lgc -o %t && %t table && %t manual && %t events %}
#include "Inputs/compare.h"

#include <gc/gc_mark.h>

enum { SLOTS = 1000, ROUNDS = 24, NODES = 40000 };
static void **volatile list;
static long **outside; /* from malloc */

/* With a growing heap, cycles take several pauses. */
static void grow(long nodes) {
  for (long i = 0; i < nodes; i++) {
    void **node = GC_MALLOC(sizeof *node);
    *node = list, list = node;
  }
}

static GC_word starts;

static void empty_table(void) { starts++, memset(outside, 0, SLOTS * sizeof *outside); }

static void memo_table(void) {
  GC_word before = GC_get_gc_no();
  GC_set_start_callback(empty_table);
  for (long i = 0; i < ROUNDS * NODES; i++) {
    grow(1);
    if (!outside[i % SLOTS]) {
      long *number = new_number(i % SLOTS);
      outside[i % SLOTS] = number;
    }
    CHECK(*outside[i % SLOTS] == i % SLOTS);
    make_garbage(1);
  }
  CHECK(starts == GC_get_gc_no() - before);
}

static void manual(void) {
  for (int round = 0; round < ROUNDS; round++) {
    grow(NODES);
    GC_set_disable_automatic_collection(1);
    GC_word before = GC_get_gc_no();
    size_t size = GC_get_heap_size();
    for (int i = 0; i < 500; i++) GC_FREE(GC_MALLOC(100000));
    for (int i = 0; i < 20000; i++) GC_FREE(GC_MALLOC(1000));
    CHECK(GC_get_heap_size() < size + (12 << 20));
    make_garbage(NODES);
    CHECK(GC_get_gc_no() == before);
    GC_set_disable_automatic_collection(0);
  }
}

static volatile int is_collecting;

static void on_event(GC_EventType event) {
  if (event == GC_EVENT_START || event == GC_EVENT_END) is_collecting += event ? -1 : 1;
  for (int i = 0; event == GC_EVENT_MARK_END && i < SLOTS; i++)
    if (outside[i]) GC_set_mark_bit(outside[i]);
}

static void events(void) {
  empty_table();
  GC_set_on_collection_event(on_event);
  for (long i = 0; i < SLOTS; i++) {
    long *number = new_number(i);
    outside[i] = number;
  }
  for (long i = 0; i < ROUNDS * NODES; i++) grow(1), make_garbage(1), CHECK(!is_collecting);
  for (long i = 0; i < SLOTS; i++) CHECK(*outside[i] == i);
}

int main(int count, char **arguments) {
  GC_INIT();
  outside = calloc(SLOTS, sizeof *outside);
  CHECK(count == 2);
  (*arguments[1] == 't' ? memo_table : *arguments[1] == 'm' ? manual : events)();
}
