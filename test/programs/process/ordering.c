// Threads pass the only reference to an object from slot to slot while others start pauses, which
// so land between phase tests, stores and card marks. The threads share cards, so a conditional
// mark often finds one that another thread dirtied and the marker is about to clean. Sweeping
// before the gray set and the cards are both empty would lose a token.
// REQUIRES: native
// DEFINE: %{options} = env TRICOLOR_OPTIONS=verify=2,stress=300,mode=concurrent
// RUN: for barrier in card dijkstra steele yuasa hybrid; do \
// RUN:   %tricc -O2 --tri-barrier=$barrier %s -o %t && %{options} %t || exit 1; done
// RUN: for cleaning in pause concurrent; do \
// RUN:   %tricc -O2 --tri-conditional=on --tri-cleaning=$cleaning %s -o %t && \
// RUN:   %{options} %t || exit 1; done
#include "Inputs/support.h"

enum { THREADS = 3, BOXES = 2000, CYCLES = 12 };

typedef struct {
  Token *slots[THREADS];
} Box;

static Box **boxes;
static atomic_bool stop;

static void *pass_around(void *argument) {
  long own = (long)argument, sum = 0;
  uint64_t seed = own;
  for (long i = 0; i < BOXES; i++) boxes[i]->slots[own] = new_token(i);
  for (long step = 0; !atomic_load_explicit(&stop, memory_order_relaxed); step++) {
    Token **a = &boxes[random_below(&seed, BOXES)]->slots[own], *held = *a;
    Token **b = &boxes[random_below(&seed, BOXES)]->slots[own];
    CHECK(is_token(held, held->id));
    *a = *b;
    *b = step % 16 ? held : new_token(held->id);
  }
  for (long i = 0; i < BOXES; i++) sum += boxes[i]->slots[own]->id;
  CHECK(sum == BOXES * (BOXES - 1) / 2);
  return NULL;
}

int main(void) {
  pthread_t threads[THREADS];
  boxes = tri_alloc(BOXES * sizeof *boxes);
  for (long i = 0; i < BOXES; i++) boxes[i] = tri_alloc(sizeof(Box));
  for (long i = 0; i < THREADS; i++) threads[i] = start_thread(pass_around, (void *)i);
  for (int i = 0; i < CYCLES / 3; i++) {
    for (uint64_t goal = cycles() + 2; cycles() < goal;) usleep(500);
    tri_collect();
  }
  atomic_store(&stop, true);
  for (long i = 0; i < THREADS; i++) join_thread(threads[i]);
  return 0;
}
