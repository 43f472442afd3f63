// A thread that a library has started is a root once it runs one of OpenMP's outlined regions,
// though it neither allocates nor registers itself.
// RUN: %clang -O2 -c %S/../Inputs/foreign.c -o %t.o
// RUN: for level in 0 2; do %tricc -O$level %s %t.o -o %t && %run %t || exit 1; done
#include "../Inputs/check.h"

#include "../Inputs/foreign.h"

#define GC_THREADS
#include <gc.h>
#include <sched.h>
#include <stdatomic.h>

static void *volatile handed;
static GC_hidden_pointer watch = 1;
static atomic_int is_taken, is_collected;

static void *hand_over(void *unused) {
  handed = GC_MALLOC(100);
  GC_general_register_disappearing_link((void **)&watch, handed);
  return unused;
}

/* This is how clang names the body of `#pragma omp parallel`. */
static void *region(void *unused) __asm__("main.omp_outlined");
static void *region(void *unused) {
  void *volatile object = handed;
  handed = NULL;
  is_taken = 1;
  while (!is_collected) sched_yield();
  CHECK(watch && object);

  /* The program sees what it would see with libgc. */
  struct GC_stack_base base;
  GC_get_stack_base(&base);
  CHECK(!GC_thread_is_registered());
  CHECK(GC_register_my_thread(&base) == GC_SUCCESS && GC_thread_is_registered());
  CHECK(GC_register_my_thread(&base) == GC_DUPLICATE);
  CHECK(GC_unregister_my_thread() == GC_SUCCESS && !GC_thread_is_registered());
  return unused;
}

int main(void) {
  GC_INIT();
  foreign_join(foreign_start(hand_over, NULL)); /* so that no copy stays on this stack */
  pthread_t worker = foreign_start(region, NULL);
  while (!is_taken) sched_yield();
  GC_gcollect();
  is_collected = 1;
  foreign_join(worker);
}
