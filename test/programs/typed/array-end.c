// A reference just past an array moves with it, even if the array is one element that could fill
// its cell. verify=1 would pad that cell.
// RUN: %tricc -O2 --tri-refs=typed --tri-moving=on %s -o %t
// RUN: env TRICOLOR_OPTIONS=move=all %run %t
#include "Inputs/support.h"

typedef struct {
  long first, second;
} Pair;
typedef struct {
  tri_ref(Pair) begin;
  tri_ref(Pair) end;
} Vector;

static tri_ref(Vector) volatile vector;
static tri_ref(Pair) volatile neighbour;

NOINLINE static void make(void) {
  vector = tri_new(Vector);
  vector->begin = tri_new_array(Pair, 1);
  vector->end = vector->begin + 1;
  neighbour = tri_new_array(Pair, 1);
}

NOINLINE static void fill_blocks(void) {
  for (int i = 0; i < 5000; i++) {
    tri_ref(Pair) volatile pair = tri_new_array(Pair, 1);
    REQUIRE(pair);
  }
}

int main(void) {
  make();
  fill_blocks();
  for (int i = 0; i < 3; i++) COLLECT();
  REQUIRE(tri_stat("bytes_moved") > 0);
  REQUIRE(vector->end - vector->begin == 1);
}
