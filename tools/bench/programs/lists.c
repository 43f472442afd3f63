/* Lists of tagged words, as in a Lisp: map, filter, append, reverse in place and merge sort. SIZE
 * is the number of rounds. */
#include "bench.h"

enum { LENGTH = 2000, KEPT = 100, NIL = 2, PAIR_TAG = 1 };

typedef uintptr_t Value;
typedef struct {
  Value head, tail;
} Pair;

static Value number(uintptr_t n) { return n << 2; }
static Pair *pair(Value value) { return (Pair *)(value - PAIR_TAG); }

static Value cons(Value head, Value tail) {
  Pair *cell = GC_MALLOC(sizeof *cell);
  cell->head = head;
  cell->tail = tail;
  return (Value)cell + PAIR_TAG;
}

static Value reverse_onto(Value list, Value rest) {
  while (list != NIL) {
    Value next = pair(list)->tail;
    pair(list)->tail = rest;
    rest = list;
    list = next;
  }
  return rest;
}

/* Turns each number n into the pair (n . 3n), and drops every fourth. */
static Value map_and_filter(Value list) {
  Value result = NIL;
  for (; list != NIL; list = pair(list)->tail) {
    Value n = pair(list)->head;
    if (n % number(4)) result = cons(cons(n, 3 * n), result);
  }
  return reverse_onto(result, NIL);
}

static Value key(Value list) { return pair(pair(list)->head)->head; }

static Value merge(Value a, Value b) {
  Value result = NIL;
  while (a != NIL && b != NIL) {
    Value *least = key(a) <= key(b) ? &a : &b;
    result = cons(pair(*least)->head, result);
    *least = pair(*least)->tail;
  }
  return reverse_onto(result, a != NIL ? a : b);
}

static Value sort(Value list) {
  if (list == NIL || pair(list)->tail == NIL) return list;
  Value halves[2] = {NIL, NIL};
  for (int side = 0; list != NIL; list = pair(list)->tail, side = !side)
    halves[side] = cons(pair(list)->head, halves[side]);
  return merge(sort(halves[0]), sort(halves[1]));
}

static uint64_t check_sorted(Value list) {
  uint64_t sum = 0;
  for (Value last = 0; list != NIL; list = pair(list)->tail) {
    CHECK(key(list) >= last && pair(pair(list)->head)->tail == 3 * key(list));
    last = key(list);
    sum += last;
  }
  return sum;
}

int main(int argc, char **argv) {
  GC_INIT();
  long rounds = size_argument(argc, argv, 600);
  Value *kept = GC_MALLOC(KEPT * sizeof *kept);
  for (int i = 0; i < KEPT; i++) kept[i] = NIL;
  uint64_t seed = 1, sum = 0;
  for (long round = 0; round < rounds; round++) {
    Value list = NIL;
    for (int i = 0; i < LENGTH; i++) list = cons(number(random_below(&seed, 100000)), list);
    sum += check_sorted(kept[round % KEPT]);
    kept[round % KEPT] = sort(map_and_filter(list));
  }
  for (int i = 0; i < KEPT; i++) sum += check_sorted(kept[i]);
  printf("keys sum to %lu\n", sum);
  return 0;
}
