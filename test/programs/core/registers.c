// An object lives while its only reference is in a register or the red zone.
// RUN: %tricc -O2 %s %S/Inputs/hold.S -o %t -pthread
// RUN: env TRICOLOR_OPTIONS=verify=1 %run %t
#include "Inputs/check.h"
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <tricolor.h>

enum { IDLE, SPINNING, RELEASED };
enum { ANY_CPU, AVX, AVX512 };

extern const struct holder {
  const char *name;
  void (*hold)(uintptr_t hidden, void (*collect)(void), atomic_int *state);
  long spins, needs;
} holders[];

static tri_weak *volatile watcher;
static uintptr_t hidden;
static atomic_int state;

static bool cpu_has(long feature) {
#ifdef __x86_64__
  if (feature == AVX) return __builtin_cpu_supports("avx");
  if (feature == AVX512) return __builtin_cpu_supports("avx512f");
#endif
  return feature == ANY_CPU;
}

NOINLINE static void make_object(void) {
  void *object = tri_alloc(64);
  watcher = tri_weak_new(object);
  hidden = hide(object);
}

NOINLINE static bool is_alive(void) { return tri_weak_get(watcher) != NULL; }

static void *spin(void *holder) {
  ((const struct holder *)holder)->hold(hidden, NULL, &state);
  return NULL;
}

static void collect_beside(const struct holder *holder) {
  pthread_t thread;
  state = IDLE;
  require(pthread_create(&thread, NULL, spin, (void *)holder) == 0);
  while (state != SPINNING) sched_yield();
  tri_collect();
  state = RELEASED;
  require(pthread_join(thread, NULL) == 0);
}

static void hold_nowhere(uintptr_t address, void (*collect)(void), atomic_int *flag) {
  (void)address;
  if (collect) collect();
  for (*flag = collect ? IDLE : SPINNING; *flag == SPINNING;) {
  }
}

static bool survives(const struct holder *holder) {
  fprintf(stderr, "%s, %s\n", holder->name, holder->spins ? "spinning" : "across a call");
  make_object();
  scrub_stack();
  if (holder->spins)
    collect_beside(holder);
  else
    holder->hold(hidden, tri_collect, &state);
  return is_alive();
}

int main(void) {
  /* The controls: nothing else in this program keeps the object. */
  require(!survives(&(struct holder){"nowhere", hold_nowhere, false, ANY_CPU}));
  require(!survives(&(struct holder){"nowhere", hold_nowhere, true, ANY_CPU}));
  for (const struct holder *holder = holders; holder->name; holder++)
    if (cpu_has(holder->needs)) require(survives(holder));
}
