// A reference in the heap, just past an array that ends its object, keeps the object alive. Each
// type here would fill a cell. verify=1 would pad them all.
// RUN: %tricc -O2 %s -o %t && %run %t
// RUN: %tricc -O2 --tri-refs=typed %s -o %t && %run %t
// Compiled a second time, the array's size is a constant.
// RUN: %tricc -O2 -flto -c %s -o %t.bc && %tricc -O2 %t.bc -o %t && %run %t
#include "Inputs/support.h"

typedef struct {
  long count, items[3];
} Direct;

typedef struct {
  long count;
  union {
    struct {
      long x, y, z;
    };
    long items[3];
  };
} InUnion;

typedef struct {
  tri_ref(long) end;
  tri_ref(tri_weak) weak;
} Watch;

static tri_ref(Watch) volatile watch;

NOINLINE static void watch_end(tri_ref(void) object, tri_ref(long) end) {
  watch->end = end;
  watch->weak = tri_weak_new(object);
}

NOINLINE static void make(int kind) {
  if (kind == 0) {
    tri_ref(Direct) object = tri_new(Direct);
    watch_end(object, object->items + 3);
  } else if (kind == 1) {
    tri_ref(InUnion) object = tri_new(InUnion);
    watch_end(object, object->items + 3);
  } else {
    tri_ref(long) object = tri_new_array(long, 4);
    watch_end(object, object + 4);
  }
}

NOINLINE static bool is_alive(void) { return tri_weak_get(watch->weak); }

int main(void) {
  watch = tri_new(Watch);
  for (int kind = 0; kind < 3; kind++) {
    for (int i = 0; i < 9; i++) make(kind); /* a thread's first takes the slow path */
    COLLECT();
    REQUIRE(is_alive());
  }
}
