// One thread has exchanged a reference into a slot, and is stopped before it counts it. Another has
// already taken it out again and counted it down. The count is -1, and the object must survive.
// RUN: %tricc -O2 --tri-refs=typed --tri-barrier=rc -I%src/runtime %s -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1,mode=incremental %run %t
#include "abi.h"
#include "probe.h"

#include <tricolor.h>

typedef struct Node {
  tri_ref(struct Node) next;
  long key;
} Node;

/* Globals stand for the registers of the thread that is stopped. */
static tri_ref(Node) volatile holder;
static tri_ref(Node) volatile stored;

__attribute__((noinline)) static void allocate(void) {
  holder = tri_new(Node);
  stored = tri_new(Node);
  stored->key = 42;
}

__attribute__((noinline)) static void count(uintptr_t old, uintptr_t value) {
  tri_rt_count((const void *)(uintptr_t)&holder->next, old, value);
}

__attribute__((noinline)) static void count_down(void) { count((uintptr_t)stored, 0); }
__attribute__((noinline)) static void count_up(void) { count(0, (uintptr_t)stored); }

int main(void) {
  allocate();
  tri_probe_pause(false, SIZE_MAX);
  /* Were roots counted, some number of such threads would cancel them. */
  enum { THREADS = 4 };
  for (int i = 0; i < THREADS; i++) {
    count_down();
    tri_probe_pause(false, SIZE_MAX);
  }
  for (int i = 0; i < THREADS; i++) count_up();
  return stored->key != 42;
}
