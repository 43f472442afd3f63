// At every step of a cycle in turn: a weak reference is read and its target stored in a black
// object; an ephemeron is made; one has its value read; a finalizer is set. Nothing may be lost.
// RUN: options=verify=1,mode=incremental; %each_barrier
#include "../process/Inputs/support.h"

#include "probe.h"

enum { BALLAST = 300, WORDS_A_STEP = 30 };

typedef struct {
  Token *target, *value, *key, *finalized;
  tri_weak *made;
} Holder;

static Holder *holder;
static Token *ballast;
static tri_weak *weak, *ephemeron, *value_source, *data_source;
static atomic_long finalized;
static bool major, ended;
static long steps;

static void prepare(void) {
  holder = tri_alloc(sizeof *holder);
  holder->key = new_token(0);
  holder->finalized = new_token(5);
  ballast = NULL;
  for (long i = 0; i < BALLAST; i++) {
    Token *node = tri_alloc(sizeof *node);
    node->child = ballast;
    ballast = node;
  }
  weak = tri_weak_new(new_token(1));
  ephemeron = tri_ephemeron_new(new_token(2), new_token(3));
  value_source = tri_weak_new(new_token(4));
  data_source = tri_weak_new(new_token(6));
}

static void finalize(void *object, void *data) {
  CHECK(is_token(object, 5) && (!data || is_token(data, 6)));
  atomic_fetch_add(&finalized, 1);
}

static void act(void) {
  holder->target = tri_weak_get(weak);
  holder->value = tri_ephemeron_value(ephemeron);
  holder->made = tri_ephemeron_new(holder->key, tri_weak_get(value_source));
  CHECK(tri_finalize(holder->finalized, finalize, tri_weak_get(data_source)) == 0);
}

static void check(void) {
  Token *made_value = tri_ephemeron_value(holder->made);
  CHECK(!holder->target || is_token(holder->target, 1));
  CHECK(!holder->value || is_token(holder->value, 3));
  CHECK(!made_value || is_token(made_value, 4));
  CHECK(tri_weak_get(weak) == holder->target && tri_weak_get(value_source) == made_value);
  CHECK(ended || (holder->target && holder->value && made_value));
  holder = NULL;
  ballast = NULL;
}

/* The probe refuses while the first thread, about to join this one, holds a lock. */
static bool pause_finishes(size_t words) {
  enum tri_step step;
  while ((step = tri_probe_pause(major, words)) == TRI_STEP_REFUSED) sched_yield();
  return step == TRI_STEP_FINISHED;
}

/* A pause ends the cycle only if it can rescan what is held, so the budget grows. */
static void advance(void) {
  ended = false;
  for (long i = 0; i < steps && !ended; i++) ended = pause_finishes(i * WORDS_A_STEP);
}

static void finish(void) {
  CHECK(pause_finishes(SIZE_MAX));
  make_garbage(500);
}

static void act_after_steps(void) {
  long before = atomic_load(&finalized);
  without_trace(prepare);
  without_trace(advance);
  without_trace(act);
  without_trace(finish);
  without_trace(check);
  collect_exactly();
  CHECK(atomic_load(&finalized) == before + 1);
}

int main(void) {
  for (int kind = 0; kind < 2; kind++)
    for (major = kind, steps = 0, ended = false; !ended; steps++) act_after_steps();
  return 0;
}
