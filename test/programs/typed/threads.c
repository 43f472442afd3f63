// Threads write, swap and compare objects that move all the time. No write may be lost, and two
// paths to an object must always give the same reference.
// RUN: %tricc -O2 -pthread --tri-refs=typed --tri-moving=on %s -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1,move=all,stress=500 %run %t
// RUN: env TRICOLOR_OPTIONS=verify=1,move=all,stress=500,mode=incremental %run %t
// RUN: %tricc -O2 -pthread --tri-refs=typed --tri-moving=on --tri-roots=precise --tri-check=on \
// RUN:   %s -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1,move=all,stress=500 %run %t
#include "Inputs/support.h"
#include <pthread.h>

enum { THREADS = 4, CELLS = 8192, CYCLES = 20, BATCH = 200 };

typedef struct Cell {
  tri_ref(struct Cell) self;
  tri_ref(Node) stack; /* pushed by compare-and-swap; each key is the depth */
  tri_ref(Node) token; /* exchanged between cells */
  long shared;
  long own[THREADS];
  size_t hash;
} Cell;

static tri_ref(tri_ref(Cell)) forwards;
static tri_ref(tri_ref(Cell)) backwards;
static tri_ref(tri_ref(Cell)) spare; /* never loaded, so never healed */
static long steps[THREADS];
static long tokens_in_hand;

NOINLINE static void build(void) {
  forwards = tri_new_array(tri_ref(Cell), CELLS);
  backwards = tri_new_array(tri_ref(Cell), CELLS);
  spare = tri_new_array(tri_ref(Cell), CELLS);
  for (long i = 0; i < CELLS; i++) {
    tri_ref(Cell) cell = tri_new(Cell);
    cell->self = spare[i] = forwards[i] = backwards[CELLS - 1 - i] = cell;
    cell->token = new_node(NULL, i + 1);
    if (i % 64 == 0) cell->hash = tri_hash(cell);
  }
}

static void push(tri_ref(Cell) cell) {
  tri_ref(Node) node = new_node(__atomic_load_n(&cell->stack, __ATOMIC_ACQUIRE), 0);
  tri_ref(Node) top = node->next;
  do {
    node->key = top ? top->key + 1 : 1;
    node->next = node->key % 4 ? top : NULL; /* keeps the heap small */
  } while (!__atomic_compare_exchange_n(&cell->stack, &top, node, false, __ATOMIC_ACQ_REL,
                                        __ATOMIC_ACQUIRE));
}

static tri_ref(Node) step(long thread, long index, tri_ref(Node) token) {
  tri_ref(Cell) cell = forwards[index];
  cell->own[thread]++;
  push(cell);
  __atomic_fetch_add(&backwards[CELLS - 1 - index]->shared, 1, __ATOMIC_RELAXED);
  REQUIRE(cell == backwards[CELLS - 1 - index] && cell->self == cell);
  REQUIRE(index % 64 || cell->hash == tri_hash(cell));
  /* A strong compare-and-swap must not fail just because the slot holds the old address. */
  REQUIRE(__sync_bool_compare_and_swap(&spare[index], cell, cell));
  return __atomic_exchange_n(&cell->token, token, __ATOMIC_ACQ_REL);
}

static void *mutate(void *argument) {
  long thread = (long)argument;
  uint64_t random = thread + 1;
  tri_ref(Node) token = new_node(NULL, 0);
  while (tri_stat("cycles_major") < CYCLES) {
    for (int i = 0; i < BATCH; i++) {
      random = random * 6364136223846793005u + 1442695040888963407u;
      token = step(thread, (long)(random >> 33) % CELLS, token);
    }
    steps[thread] += BATCH;
    /* Bounds the work, should the thread that runs the cycle get little time. */
    if (steps[thread] % (25 * BATCH) == 0) tri_collect();
  }
  __atomic_fetch_add(&tokens_in_hand, token->key, __ATOMIC_RELAXED);
  return NULL;
}

static void inspect(void) {
  long tokens = tokens_in_hand;
  for (long i = 0; i < CELLS; i++) {
    tri_ref(Cell) cell = forwards[i];
    long visits = 0;
    for (int thread = 0; thread < THREADS; thread++) {
      visits += cell->own[thread];
      steps[thread] -= cell->own[thread];
    }
    REQUIRE(cell->shared == visits && (cell->stack ? cell->stack->key : 0) == visits);
    for (tri_ref(Node) node = cell->stack; node; node = node->next) REQUIRE(node->key == visits--);
    tokens += cell->token->key;
  }
  for (int thread = 0; thread < THREADS; thread++) REQUIRE(steps[thread] == 0);
  REQUIRE(tokens == (long)CELLS * (CELLS + 1) / 2);
}

int main(void) {
  build();
  pthread_t threads[THREADS];
  for (long i = 0; i < THREADS; i++) REQUIRE(!pthread_create(&threads[i], NULL, mutate, (void *)i));
  for (long i = 0; i < THREADS; i++) REQUIRE(!pthread_join(threads[i], NULL));
  inspect();
  REQUIRE(tri_stat("bytes_moved") > CYCLES / 4 * sizeof(Cell) * CELLS);
}
