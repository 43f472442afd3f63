// Threads read weak references, make ephemerons and run finalizers while a marker thread works. A
// target that a read returned must stay whole, and must not have been finalized.
// RUN: options=verify=1,stress=300,mode=concurrent; %each_barrier
#include "../process/Inputs/support.h"

enum { THREADS = 3, SLOTS = 256, KEPT = 32, STEPS = 8000 };

static _Atomic(tri_weak *) *shared;
static atomic_long created, finalized;

static void finalize(void *object, void *unused) {
  (void)unused;
  Token *token = object;
  CHECK(is_token(token, token->id));
  token->child = NULL;
  atomic_fetch_add(&finalized, 1);
}

static void publish(long slot) {
  Token *key = new_token(slot);
  CHECK(tri_finalize(key, finalize, NULL) == 0);
  atomic_fetch_add(&created, 1);
  atomic_store(&shared[slot], tri_ephemeron_new(key, new_token(-slot)));
}

static void *work(void *argument) {
  uint64_t seed = (uintptr_t)argument;
  struct {
    Token *key;
    tri_weak *ephemeron;
  } *kept = tri_alloc(KEPT * sizeof *kept);
  for (long step = 0; step < STEPS; step++) {
    long slot = random_below(&seed, SLOTS), place = step % KEPT;
    Token *old = kept[place].key;
    if (old) CHECK(old->child && is_token(tri_ephemeron_value(kept[place].ephemeron), -old->id));
    tri_weak *ephemeron = atomic_load(&shared[slot]);
    Token *key = ephemeron ? tri_weak_get(ephemeron) : NULL;
    CHECK(!key || (key->child && is_token(key, slot)));
    kept[place].key = key;
    kept[place].ephemeron = ephemeron;
    if (!key || step % 4 == 0) publish(slot);
    if (step % 2000 == 0) tri_collect();
  }
  return NULL;
}

int main(void) {
  pthread_t threads[THREADS];
  shared = tri_alloc(SLOTS * sizeof *shared);
  for (long i = 0; i < THREADS; i++) threads[i] = start_thread(work, (void *)i);
  for (long i = 0; i < THREADS; i++) join_thread(threads[i]);
  collect_exactly();
  CHECK(atomic_load(&finalized) == atomic_load(&created));
  return 0;
}
