// The marker traces a fat pointer's target, and a write to the index alone gets a barrier.
// DEFINE: %{run} = env TRICOLOR_OPTIONS=verify=1,move=all,mode=incremental %run %t
// RUN: %tricc -O2 -I%src/runtime --tri-refs=typed %s -o %t && %{run}
// RUN: %tricc -O0 -I%src/runtime --tri-refs=typed --tri-moving=on %s -o %t && %{run}
// RUN: %tricc -O2 -I%src/runtime --tri-refs=typed --tri-barrier=rc %s -o %t && %{run}
// RUN: %tricc -O2 -I%src/runtime --tri-refs=typed --tri-barrier=steele %s -o %t && %{run}
//
// With only the address guarded, the object is lost.
// RUN: %tricc -O2 -I%src/runtime --tri-refs=typed -DGUARD=TRI_NO_BARRIERS %s -o %t
// RUN: not --crash %{run} 2>&1 | FileCheck %s
// CHECK: tricolor: lost object 0x{{.*}} held by slot 0x{{.*}}, at offset 168 of
#include "Inputs/support.h"
#include "probe.h"

#ifndef GUARD
#define GUARD NOINLINE
#endif

enum { COUNT = 200, SCALE = 16 };

typedef struct {
  long padding[20];
  tri_fat(Node, SCALE) fat;
} Holder;

static tri_ref(tri_ref(Holder)) holders;
static tri_ref(Node) origin;

static intptr_t index_of(tri_ref(Node) target) {
  return ((intptr_t)target - (intptr_t)origin) / SCALE;
}

NOINLINE static void build(void) {
  holders = tri_new_array(tri_ref(Holder), COUNT);
  origin = new_node(NULL, -1);
  for (long i = 0; i < COUNT; i++) {
    holders[i] = tri_new(Holder);
    holders[i]->fat.base = origin;
    holders[i]->fat.index = index_of(new_node(NULL, i));
  }
}

/* A 32-bit index is a widened narrow integer, which could be no reference in any other store. */
GUARD void set_index(tri_ref(Holder) holder, int32_t index) { holder->fat.index = index; }

NOINLINE static void retarget(void) {
  for (long i = 0; i < COUNT; i++) set_index(holders[i], (int32_t)index_of(new_node(NULL, 2 * i)));
}

NOINLINE static void inspect(long factor) {
  for (long i = 0; i < COUNT; i++) REQUIRE(tri_fat_target(holders[i]->fat)->key == factor * i);
}

NOINLINE static void finish_cycle(void) {
  while (tri_probe_pause(false, SIZE_MAX) != TRI_STEP_FINISHED) continue;
}

/* A whole cycle runs between the two steps, while the pair points at neither target. */
NOINLINE void write_in_two_steps(tri_ref(Holder) holder) {
  intptr_t index = (intptr_t)new_node(NULL, 99) / SCALE;
  holder->fat.base = NULL;
  churn(10);
  COLLECT();
  holder->fat.index = index;
}

int main(void) {
  build();
  COLLECT();
  churn(10000);
  inspect(1);
  COLLECT();
  retarget();
  scrub();
  finish_cycle();
  churn(10000);
  inspect(2);
#ifdef __OPTIMIZE__ /* else the index is in a variable, and the target's address nowhere */
  write_in_two_steps(holders[0]);
  COLLECT();
  REQUIRE(tri_fat_target(holders[0]->fat)->key == 99);
#endif
}
