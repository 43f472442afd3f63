// Marking ends beside a thread that only swaps the slots of a 32 MiB array, which keeps every card
// dirty, and beside one that grows a list as fast as it can.
// REQUIRES: native
// RUN: for flag in barrier=card cleaning=concurrent barrier=steele barrier=dijkstra; do \
// RUN:   %tricc -O2 --tri-$flag %s -o %t.$flag && \
// RUN:   env TRICOLOR_OPTIONS=verify=1,mode=concurrent %t.$flag || exit 1; done
// RUN: env TRICOLOR_OPTIONS=verify=1,mode=incremental %t.barrier=card
#include "Inputs/support.h"

enum { SLOTS = 32 * MIB / sizeof(Token *), STRIDE = 64, MOST_MIB = 1024 };

static Token **slots;
static atomic_bool stop;

static void *swap_slots(void *unused) {
  for (uint64_t seed = 1; !atomic_load_explicit(&stop, memory_order_relaxed);) {
    Token **a = &slots[random_below(&seed, SLOTS)], **b = &slots[random_below(&seed, SLOTS)];
    Token *held = *a;
    *a = *b;
    *b = held;
  }
  return unused;
}

/* Cycles must end both when they are asked for and when only allocation drives them. */
static void beside_a_swapper(void) {
  slots = tri_alloc(SLOTS * sizeof *slots);
  for (long i = 0; i < SLOTS / STRIDE; i++) slots[i * STRIDE] = new_token(i);
  pthread_t swapper = start_thread(swap_slots, NULL);
  tri_collect();
  for (uint64_t goal = cycles() + 2, mib = 0; cycles() < goal; mib++) {
    CHECK(mib < MOST_MIB);
    for (int i = 0; i < 1024; i++) CHECK(tri_alloc(1000));
  }
  atomic_store(&stop, true);
  join_thread(swapper);
  long found = 0;
  for (long i = 0; i < SLOTS; i++) found += slots[i] && is_token(slots[i], slots[i]->id);
  CHECK(found == SLOTS / STRIDE);
  slots = NULL;
}

/* It grows at the tail, where the marker arrives last. */
static void *grow_list(void *unused) {
  Token *volatile head = tri_alloc(sizeof(Token));
  long length = 0;
  for (Token *tail = head; !atomic_load_explicit(&stop, memory_order_relaxed); tail = tail->child) {
    CHECK(length < (long)MOST_MIB * MIB / 32);
    CHECK(tail->child = tri_alloc(sizeof(Token)));
    tail->child->id = ++length;
  }
  for (Token *node = head; node->child; node = node->child) CHECK(node->child->id == node->id + 1);
  return unused;
}

static void beside_a_growing_list(void) {
  atomic_store(&stop, false);
  uint64_t goal = cycles() + 1;
  pthread_t grower = start_thread(grow_list, NULL);
  while (cycles() < goal) usleep(1000);
  tri_collect();
  atomic_store(&stop, true);
  join_thread(grower);
}

int main(void) {
  beside_a_growing_list();
  atomic_store(&stop, false);
  beside_a_swapper();
  return 0;
}
