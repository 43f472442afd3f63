// Freed memory goes back to the system: after a collection call, and also when the program only
// goes on allocating a little.
// REQUIRES: native
// RUN: %tricc -O2 %s -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1 %t
#include "Inputs/support.h"

enum { TOTAL_MIB = 64 };

static char **volatile objects;
static long object_size;

static void fill(void) {
  long count = (long)TOTAL_MIB * MIB / object_size;
  objects = tri_alloc(count * sizeof *objects);
  for (long i = 0; i < count; i++) {
    char *object = tri_alloc_leaf(object_size);
    CHECK(object && object[0] == 0 && object[object_size - 1] == 0);
    objects[i] = memset(object, 1, object_size);
  }
}

static void fill_and_drop(long size) {
  object_size = size;
  without_trace(fill);
  CHECK(status_mib("VmRSS:") >= TOTAL_MIB);
  objects = NULL;
}

static bool is_given_back(void) { return status_mib("VmRSS:") < TOTAL_MIB / 2; }

int main(void) {
  for (long size = 500; size <= 2L * MIB; size *= 4000) {
    fill_and_drop(size);
    collect_thoroughly();
    CHECK(is_given_back());
  }
  fill_and_drop(500);
  for (long mib = 0; !is_given_back(); mib++) {
    CHECK(mib < 200 * TOTAL_MIB);
    for (int i = 0; i < 1024; i++) CHECK(tri_alloc_leaf(1000));
  }
  return 0;
}
