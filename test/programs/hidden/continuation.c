// A frame that was copied to the heap and back still gets its writes seen, though they have no
// barrier: the object was fresh, or its card marked, before the frame went away.
//
// RUN: %S/Inputs/each-barrier %t '%run' %tricc -O2 %s
// RUN: %tricc -O2 -c -Rpass=tricolor %s -o %t.o 2>&1 | FileCheck %s
#include "Inputs/watch.h"

#include <alloca.h>
#include <setjmp.h>
#include <string.h>

typedef struct {
  jmp_buf registers;
  char *low, *copy;
  size_t size;
} Continuation;

static jmp_buf scheduler;
static char *stack_bottom;
static Continuation *volatile suspended;
static Node *volatile result, *volatile old, *volatile ballast;
static void *volatile sink;

NOINLINE static void copy_stack(Continuation *continuation) {
  continuation->low = __builtin_frame_address(0);
  continuation->size = stack_bottom - continuation->low;
  continuation->copy = memcpy(GC_MALLOC(continuation->size), continuation->low, continuation->size);
}

NOINLINE static Node *yield(void) {
  suspended = GC_NEW(Continuation);
  if (!setjmp(suspended->registers)) {
    copy_stack(suspended);
    longjmp(scheduler, 1);
  }
  suspended = NULL;
  return new_watched();
}

NOINLINE static void resume(void) {
  sink = alloca(suspended->size + 4096);
  memcpy(suspended->low, suspended->copy, suspended->size);
  longjmp(suspended->registers, 1);
}

NOINLINE static void into_fresh(void) {
  Node *node = GC_NEW(Node);
  // CHECK-DAG: continuation.c:[[@LINE+1]]:{{.*}} removed (fresh-destination)
  node->next = yield();
  result = node;
}

NOINLINE static void into_gray(void) {
  Node *node = old;
  node->next = ballast;
  // CHECK-DAG: continuation.c:[[@LINE+1]]:{{.*}} removed (already-gray)
  node->next = yield();
  result = node;
}

/* The gap keeps the scheduler's own calls from lying where the task's frames go. */
NOINLINE static void start(void (*task)(void)) {
  char gap[512];
  sink = stack_bottom = gap;
  task();
  longjmp(scheduler, 2);
}

NOINLINE static void run_minor_cycles(void) {
  scrub();
  for (size_t until = GC_get_gc_no() + 3; GC_get_gc_no() < until;) churn(1000);
}

NOINLINE static void check(void (*task)(void)) {
  switch (setjmp(scheduler)) {
  case 0: start(task); break;
  case 1: COLLECT(); resume();
  }
  run_minor_cycles();
  REQUIRE(is_intact(result->next));
}

int main(void) {
  /* With live old objects, most cycles are minor. */
  for (int i = 0; i < 100000; i++) ballast = new_node(ballast, 0);
  old = new_node(NULL, 0), churn(1000);
  check(into_fresh);
  check(into_gray);
}
