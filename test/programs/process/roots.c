// Added ranges and pins keep objects alive, and stop doing so when they are taken back.
// RUN: %tricc -O2 %s -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1,stress=100 %run %t
// RUN: %tricc -O2 --tri-barrier=yuasa %s -o %t.yuasa
// RUN: env TRICOLOR_OPTIONS=verify=1,stress=100 %run %t.yuasa
#include "Inputs/support.h"

#include <sys/mman.h>

enum { RANGES = 300, RANGE_SIZE = 64, SIZE = RANGES * RANGE_SIZE };

static char *memory;
static tri_weak *weaks[RANGES];
static long alive;

static Token **slot(long i) { return (Token **)(memory + i * RANGE_SIZE + 8); }

static void fill(void) {
  for (long i = 0; i < RANGES; i++) weaks[i] = tri_weak_new(*slot(i) = new_token(i));
}

static void count_alive(void) {
  alive = 0;
  for (long i = 0; i < RANGES; i++) {
    Token *token = tri_weak_get(weaks[i]);
    CHECK(!token || is_token(token, i));
    alive += token != NULL;
  }
}

static long survivors(void) {
  collect_exactly();
  without_trace(count_alive);
  return alive;
}

static void ranges(void) {
  /* A range need not be aligned. */
  for (long i = 0; i < RANGES; i++) CHECK(tri_add_roots((char *)slot(i) - 3, 13) == 0);
  without_trace(fill);
  without_trace(allocate_through_a_cycle);
  CHECK(survivors() == RANGES);
  tri_remove_roots(slot(0), 4);
  CHECK(survivors() == RANGES);
  tri_remove_roots(memory, SIZE / 3);
  CHECK(survivors() == RANGES - RANGES / 3);
  tri_remove_roots(memory, SIZE);
  CHECK(survivors() == 0);
  CHECK(tri_add_roots(memory, 0) == 0 && tri_add_roots(memory, SIZE_MAX) == EINVAL);
}

static void pin_twice(void) {
  for (long i = 0; i < RANGES; i++) {
    Token *token = new_token(i);
    weaks[i] = tri_weak_new(token);
    CHECK((*slot(i) = tri_pin(token)) == token && tri_pin(token) == token);
  }
}

static void unpin(void) {
  for (long i = 0; i < RANGES; i++) tri_unpin(*slot(i));
}

static void pins(void) {
  without_trace(pin_twice);
  CHECK(survivors() == RANGES);
  without_trace(unpin);
  CHECK(survivors() == RANGES);
  without_trace(unpin);
  CHECK(survivors() == 0);
}

static void *map(void) {
  return mmap(NULL, SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
}

/* Once a range is removed it may be unmapped at once, even in the middle of a cycle. */
static void ranges_come_and_go(void) {
  Churner churner;
  start_churner(&churner);
  for (int i = 0; i < 50; i++) {
    void *range = map();
    CHECK(tri_add_roots(range, SIZE) == 0);
    fill_tokens(range);
    make_garbage(200);
    CHECK(are_tokens(range));
    tri_remove_roots(range, SIZE);
    CHECK(munmap(range, SIZE) == 0);
  }
  stop_churner(&churner);
}

int main(void) {
  memory = map();
  ranges();
  pins();
  ranges_come_and_go();
  return 0;
}
