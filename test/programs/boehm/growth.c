// Costs that must stay in proportion, judged by counts. It is run with default options.
// RUN: %tricc -O2 %s -o %t && %run %t
#include "Inputs/compare.h"

static long open_now, most_open;

static void close_one(void *object, void *unused) { (void)object, (void)unused, open_now--; }

// Each object owns something scarce, and 20 are in use at a time.
static void left_to_finalizers(long garbage) {
  static void *volatile in_use[20];
  most_open = 0;
  for (long i = 0; i < 20000; i++) {
    GC_REGISTER_FINALIZER(in_use[i % 20] = GC_MALLOC_ATOMIC(4), close_one, NULL, NULL, NULL);
    if (++open_now > most_open) most_open = open_now;
    make_garbage(garbage);
  }
  SHOW(most_open);
  CHECK(most_open < 700);
}

static void appends(bool atomic) {
  enum { COUNT = 200000 };
  size_t before = GC_get_total_bytes();
  long *numbers = atomic ? GC_MALLOC_ATOMIC(sizeof(long)) : GC_MALLOC(sizeof(long));
  for (long i = 0; i < COUNT; i++) {
    numbers = GC_REALLOC(numbers, (i + 1) * sizeof(long));
    CHECK(atomic || !numbers[i]);
    numbers[i] = i;
  }
  for (long i = 0; i < COUNT; i++) CHECK(numbers[i] == i);
  SHOW((GC_get_total_bytes() - before) / (COUNT * sizeof(long)));
  CHECK(GC_get_total_bytes() - before < 8 * COUNT * sizeof(long));
  CHECK(GC_size(numbers) >= COUNT * sizeof(long));
  if (atomic) return;
  // What is cut off reads as zero when it comes back, and so does nothing else.
  memset(numbers, 1, GC_size(numbers));
  numbers = GC_REALLOC(GC_REALLOC(numbers, (COUNT - 10) * sizeof(long)), COUNT * sizeof(long));
  CHECK(numbers[COUNT - 11] && !numbers[COUNT - 10] && !numbers[COUNT - 1]);
}

static void freeing_while_disabled(size_t size, long count) {
  GC_gcollect();
  GC_disable();
  size_t before = GC_get_heap_size();
  for (long i = 0; i < count; i++) {
    char *volatile object = i % 2 ? GC_MALLOC(size) : GC_MALLOC_UNCOLLECTABLE(size);
    CHECK(!object[0] && !object[size - 1]);
    object[0] = object[size - 1] = 1;
    GC_FREE(object);
  }
  CHECK(GC_get_heap_size() < before + 4 * MIB);
  GC_enable();
}

// Each takes the cell of the one before, and what it alone points at still lives.
static void replacing_uncollectable(void) {
  enum { HOLDERS = 100, ROUNDS = 2000 };
  long **holders[HOLDERS] = {0}, reused = 0;
  for (long i = 0; i < HOLDERS * ROUNDS; i++) {
    long **old = holders[i % HOLDERS];
    CHECK(!old || *old[2] == i - HOLDERS);
    GC_FREE(old);
    long **holder = holders[i % HOLDERS] = GC_MALLOC_UNCOLLECTABLE(3 * sizeof *holder);
    CHECK(!holder[0] && !holder[2]);
    holder[2] = new_number(i);
    reused += holder == old;
    make_garbage(2);
  }
  CHECK(reused > HOLDERS * ROUNDS / 2);
}

// They and their links are many enough that the tables are filtered in bulk.
static void many_uncollectable(void) {
  enum { COUNT = 200000 };
  long ***holders = calloc(COUNT, sizeof *holders), cleared = 0;
  for (long i = 0; i < COUNT; i++) {
    holders[i] = GC_MALLOC_UNCOLLECTABLE(sizeof(long *));
    *holders[i] = new_number(i);
  }
  GC_hidden_pointer *links = calloc(COUNT, sizeof *links);
  for (long i = 0; i < COUNT; i++) {
    links[i] = 1;
    GC_general_register_disappearing_link((void **)&links[i], *holders[i]);
    if (i % 2) GC_FREE(holders[i]);
  }
  collect();
  make_garbage(COUNT);
  for (long i = 0; i < COUNT; i++) {
    CHECK(i % 2 || (**holders[i] == i && links[i]));
    CHECK(GC_unregister_disappearing_link((void **)&links[i]) == (links[i] != 0));
    cleared += !links[i];
  }
  CHECK(cleared > COUNT / 2 - MANY);
}

static long runs[2];
static void *neighbours[2 * MANY];

// In the first round each gives its neighbour a new finalizer, though the old one may still be due.
static void replace_neighbour(void *object, void *round) {
  void *neighbour = *(void **)object;
  runs[round != NULL]++;
  if (!round) GC_REGISTER_FINALIZER_NO_ORDER(neighbour, replace_neighbour, runs, NULL, NULL);
}

static void abandon_pairs(void) {
  for (long i = 0; i < 2 * MANY; i++) neighbours[i] = GC_MALLOC(sizeof(void *));
  for (long i = 0; i < 2 * MANY; i++) {
    *(void **)neighbours[i] = neighbours[i ^ 1];
    GC_REGISTER_FINALIZER_NO_ORDER(neighbours[i], replace_neighbour, NULL, NULL, NULL);
  }
  memset(neighbours, 0, sizeof neighbours);
}

// Objects that are due survive further cycles, and their finalizers cannot be replaced.
static void waiting_to_be_run(void) {
  GC_set_finalize_on_demand(1);
  without_trace(abandon_pairs);
  collect();
  make_garbage(100000);
  GC_invoke_finalizers();
  CHECK(runs[0] > 2 * MANY * 9 / 10 && !runs[1]);
  GC_set_finalize_on_demand(0);
  collect();
  CHECK(runs[1] > 2 * MANY * 8 / 10 && runs[1] <= runs[0]);
}

int main(void) {
  freeing_while_disabled(40, 500000);
  freeing_while_disabled(100000, 2000);
  left_to_finalizers(0);
  left_to_finalizers(256);
  appends(true);
  appends(false);
  replacing_uncollectable();
  many_uncollectable();
  waiting_to_be_run();
}
