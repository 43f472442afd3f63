// The collector traces the references of a type and the words of its unions, and nothing else.
// RUN: %tricc -O2 --tri-refs=typed %s -o %t && env TRICOLOR_OPTIONS=verify=1 %run %t
// RUN: %tricc -O0 --tri-refs=typed --tri-moving=on %s -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1,move=all %run %t
// RUN: %tricc -O2 --tri-refs=typed --tri-barrier=rc %s -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1 %run %t
// RUN: %tricc -O2 --tri-refs=typed --tri-barrier=hybrid %s -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1 %run %t
#include "Inputs/support.h"

enum { COUNT = 300, PAIRS = 3 };

typedef struct {
  short tag;
  tri_ref(Node) node;
} Pair;

typedef struct {
  char name[3];
  Pair pairs[PAIRS];
  uintptr_t integer;
  union {
    double real;
    tri_ref(Node) node;
  } value;
  tri_ref(long) interior;
} Record;

typedef struct {
  tri_ref(Node) first;
  int length;
  Pair rest[];
} Vector;

static tri_ref(Record) records;
static tri_ref(Vector) vector;
static tri_ref(tri_weak) only_an_integer[COUNT];

NOINLINE static void build(void) {
  records = tri_new_array(Record, COUNT);
  vector = tri_new_array(Vector, COUNT);
  vector->first = new_node(NULL, 7);
  for (long i = 0; i < COUNT; i++) {
    for (long j = 0; j < PAIRS; j++) records[i].pairs[j].node = new_node(NULL, i + j);
    records[i].value.node = new_node(NULL, 2 * i);
    records[i].interior = &new_node(NULL, 3 * i)->key;
    vector->rest[i].node = new_node(NULL, 4 * i);
    tri_ref(Node) doomed = new_node(NULL, 0);
    records[i].integer = (uintptr_t)doomed;
    only_an_integer[i] = tri_weak_new(doomed);
  }
}

NOINLINE static void inspect(void) {
  long survivors = 0;
  REQUIRE(vector->first->key == 7);
  for (long i = 0; i < COUNT; i++) {
    for (long j = 0; j < PAIRS; j++) REQUIRE(records[i].pairs[j].node->key == i + j);
    REQUIRE(records[i].value.node->key == 2 * i);
    REQUIRE(*records[i].interior == 3 * i);
    REQUIRE(vector->rest[i].node->key == 4 * i);
    survivors += tri_weak_get(only_an_integer[i]) != NULL;
  }
  REQUIRE(survivors <= 2); /* a register may still hold the last ones */
}

int main(void) {
  build();
  COLLECT();
  churn(20000);
  inspect();
  volatile size_t too_many = SIZE_MAX / sizeof(Pair) + 1;
  REQUIRE(!tri_new_array(Pair, too_many));
  REQUIRE(!tri_new_array(Vector, too_many - 1));
}
