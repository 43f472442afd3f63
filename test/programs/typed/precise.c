// An integer that looks like an address keeps its object alive, but not under roots=precise.
// DEFINE: %{run} = env TRICOLOR_OPTIONS=verify=1,move=all %run %t
// RUN: %tricc -O2 --tri-refs=typed %s -o %t && %{run} | FileCheck %s --check-prefix=CONSERVATIVE
// RUN: %tricc -O2 --tri-refs=typed --tri-roots=precise %s -o %t && %{run} | FileCheck %s
// RUN: %tricc -O0 --tri-refs=typed --tri-roots=precise %s -o %t && %{run} | FileCheck %s
// RUN: %tricc -O2 --tri-refs=typed --tri-roots=precise --tri-moving=on %s -o %t
// RUN: %{run} | FileCheck %s
// CONSERVATIVE-COUNT-2: the integer keeps the object
// CHECK-COUNT-2: the object died
#include "Inputs/support.h"
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <ucontext.h>

static tri_ref(tri_weak) weak;

NOINLINE static uintptr_t new_hidden_node(void) {
  tri_ref(Node) node = new_node(NULL, 1);
  weak = tri_weak_new(node);
  return hide(node);
}

NOINLINE static void test_integer(void) {
  volatile uintptr_t integer = ~new_hidden_node();
  COLLECT();
  puts(tri_weak_get(weak) ? "the integer keeps the object" : "the object died");
  (void)integer;
}

NOINLINE static void upheaval(void) {
  COLLECT();
  churn(3000);
}

/* More references than there are registers, so that some are spilled. */
#define TWELVE(X) X(0) X(1) X(2) X(3) X(4) X(5) X(6) X(7) X(8) X(9) X(10) X(11)
#define MAKE(i) tri_ref(Node) node##i = new_node(NULL, i);
#define INSPECT(i) REQUIRE(node##i->key == (i));
NOINLINE static void hold_twelve(void (*meanwhile)(void)) {
  TWELVE(MAKE)
  meanwhile();
  TWELVE(INSPECT)
}

typedef union {
  double real;
  tri_ref(Node) node;
} Real;
typedef struct {
  tri_ref(Node) nodes[4];
} Four;

NOINLINE Real new_real(long key) { return (Real){.node = new_node(NULL, key)}; }
NOINLINE long key_of(Real real) { return real.node->key; }
NOINLINE void fill(tri_ref(Node) *slot, long key) { *slot = new_node(NULL, key); }

NOINLINE long by_value(Four four) {
  fill(&four.nodes[1], 2);
  upheaval();
  return four.nodes[0]->key + four.nodes[1]->key;
}

NOINLINE long variadic(int count, ...) {
  upheaval();
  va_list nodes;
  va_start(nodes, count);
  long sum = 0;
  while (count--) sum += va_arg(nodes, tri_ref(Node))->key;
  va_end(nodes);
  return sum;
}

NOINLINE static void test_disguises(void) {
  Real real = new_real(5);
  tri_ref(Node) escaping;
  fill(&escaping, 6);
  tri_ref(long) interior = &new_node(NULL, 7)->key;
  upheaval();
  REQUIRE(key_of(real) == 5 && escaping->key == 6 && *interior == 7);
  REQUIRE(by_value((Four){{new_node(NULL, 1)}}) == 3);
#define ARGUMENT(i) , new_node(NULL, i)
  REQUIRE(variadic(12 TWELVE(ARGUMENT)) == 66);
}

typedef union {
  long integer;
  tri_ref(Node) node;
} Integer;
static volatile long zero, sink;

NOINLINE Integer new_integer(long key) { return (Integer){.node = new_node(NULL, key)}; }
NOINLINE long key_in(Integer integer) { return integer.node->key; }

/* The optimiser multiplies by 1 where the source only copies. The other numbers force a spill. */
NOINLINE static void test_product(void) {
  Integer value = new_integer(8);
  long factor = zero;
  if (zero) value.integer *= factor;
  long a = zero, b = zero, c = zero, d = zero, e = zero, f = zero;
  if (zero) sink = value.integer;
  upheaval();
  for (long i = 0; i < zero; i++) sink = a, sink = b, sink = c, sink = d, sink = e, sink = f;
  REQUIRE(key_in(value) == 8);
}

NOINLINE static void test_variable_array(long length) {
  tri_ref(Node) nodes[length];
  for (long i = 0; i < length; i++) fill(&nodes[i], i);
  upheaval();
  for (long i = 0; i < length; i++) REQUIRE(nodes[i]->key == i);
}

static jmp_buf landing;
static void jump(void) { longjmp(landing, 1); }
static void jump_then_collect(void) {
  if (!setjmp(landing)) hold_twelve(jump);
  hold_twelve(upheaval);
}

static void on_signal(int number) {
  (void)number;
  hold_twelve(upheaval);
}
static void collect_in_handler(void) { REQUIRE(raise(SIGUSR1) == 0); }

static ucontext_t home, fiber;
static void leave_fiber(void) {
  upheaval();
  REQUIRE(swapcontext(&fiber, &home) == 0);
}
static void run_fiber(void) { hold_twelve(leave_fiber); }
static void visit_fiber(void) {
  enum { STACK = 1 << 18 };
  void *stack = malloc(STACK);
  REQUIRE(stack && tri_fiber_add(stack, STACK) == 0 && getcontext(&fiber) == 0);
  fiber.uc_stack = (stack_t){.ss_sp = stack, .ss_size = STACK};
  fiber.uc_link = &home;
  makecontext(&fiber, run_fiber, 0);
  for (int visit = 0; visit < 2; visit++) {
    REQUIRE(swapcontext(&home, &fiber) == 0);
    hold_twelve(upheaval);
  }
  tri_fiber_remove(stack);
  free(stack);
}

int main(int argc, char **argv) {
  (void)argv;
  test_integer();
  hold_twelve(upheaval);
  test_disguises();
  test_product();
  test_variable_array(argc + 20);
  hold_twelve(jump_then_collect);
  REQUIRE(signal(SIGUSR1, on_signal) != SIG_ERR);
  hold_twelve(collect_in_handler);
  hold_twelve(visit_fiber);
  test_integer();
}
