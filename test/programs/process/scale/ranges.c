// Root ranges, which may overlap, are added and removed in any order, as a plain list would have
// it. Ten times as many take about ten times the instructions.
// RUN: %tricc -O2 %s -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1 %run %t
// RUN: %if native %{ %S/../Inputs/in-proportion %t ranges 2000 && \
// RUN:   %S/../Inputs/in-proportion %t fibers 2000 %}
#include "../Inputs/support.h"

enum { SLOTS = 600, LONGEST = 4, FIBER_SIZE = 64 };

static Token **slots;
static tri_weak *weaks[SLOTS];
static bool is_added[SLOTS][LONGEST + 1]; /* by start and length */

static bool is_covered(long slot) {
  for (long length = 1; length <= LONGEST; length++)
    for (long start = slot; start >= 0 && start > slot - length; start--)
      if (is_added[start][length]) return true;
  return false;
}

static void change_at_random(void) {
  static uint64_t seed = 1;
  for (int step = 0; step < 400; step++) {
    long start = random_below(&seed, SLOTS - 2 * LONGEST),
         length = 1 + random_below(&seed, LONGEST);
    if (step % 2) {
      CHECK(tri_add_roots(slots + start, length * sizeof *slots) == 0);
      is_added[start][length] = true;
      continue;
    }
    tri_remove_roots(slots + start, 2 * length * sizeof *slots);
    for (long at = start; at < start + 2 * length; at++)
      for (long size = 1; size <= LONGEST && at + size <= start + 2 * length; size++)
        is_added[at][size] = false;
  }
  for (long i = 0; i < SLOTS; i++) weaks[i] = tri_weak_new(slots[i] = new_token(i));
}

static void compare_with_list(void) {
  slots = calloc(SLOTS, sizeof *slots);
  for (int round = 0; round < 6; round++) {
    long strays = 0;
    without_trace(change_at_random);
    collect_exactly();
    for (long i = 0; i < SLOTS; i++) {
      CHECK(!is_covered(i) || is_token(tri_weak_get(weaks[i]), i));
      strays += !is_covered(i) && tri_weak_get(weaks[i]);
    }
    CHECK(strays < 3);
  }
}

static void add_and_remove(bool as_fibers, long count) {
  char *memory = calloc(count, FIBER_SIZE);
  for (long i = count; i--;) {
    char *start = memory + i * FIBER_SIZE;
    CHECK((as_fibers ? tri_fiber_add(start, FIBER_SIZE) : tri_add_roots(start, 8)) == 0);
  }
  make_garbage(1);
  tri_collect();
  for (char *start = memory; start < memory + count * FIBER_SIZE; start += FIBER_SIZE)
    as_fibers ? tri_fiber_remove(start) : tri_remove_roots(start, 8);
}

int main(int argc, char **argv) {
  argc > 2 ? add_and_remove(argv[1][0] == 'f', strtol(argv[2], NULL, 10)) : compare_with_list();
  return 0;
}
