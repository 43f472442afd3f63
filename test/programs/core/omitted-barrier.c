// With one barrier left out, the verifier names the lost object and the slot that holds it.
// RUN: %probed -O2 -DOMIT_BARRIERS %s -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1,mode=incremental not --crash %run %t 2>&1 | FileCheck %s
// RUN: %probed -O2 %s -o %t && %stepped %t
// CHECK: storing [[OBJECT:0x[0-9a-f]+]] in [[SLOT:0x[0-9a-f]+]]
// CHECK: tricolor: lost object [[OBJECT]] {{.*}}held by slot [[SLOT]]
#include "Inputs/scene.h"

enum { SLOTS = 8, AT = 3 };

WRITER void copy(void **to, void **from) {
  if (from[AT]) fprintf(stderr, "storing %p in %p\n", from[AT], (void *)&to[AT]);
  to[AT] = from[AT];
}

int main(void) { play_between_cycles(&(struct scene){"copy", copy, SLOTS, AT}); }
