// A value that only the second return uses stays alive, wherever the buffer is.
//
// RUN: %S/Inputs/each-barrier %t '%run' %tricc -O2 %s
// RUN: for flags in -O0 -Os '-O2 -flto' '-O2 -fno-builtin'; do \
// RUN:   %tricc $flags %s -o %t && %run %t || exit 1; done
#include "Inputs/watch.h"

#include <setjmp.h>
#include <ucontext.h>

typedef struct {
  Node *top;
  sigjmp_buf buffer;
  ucontext_t context;
} Machine;

enum way { PLAIN, UNDERSCORE, WITH_MASK, CONTEXT };
static volatile int steps = 3, is_resumed;

NOINLINE static long step(Machine *machine, enum way way, long i) {
  COLLECT();
  if (i + 1 < steps) return i;
  is_resumed = true;
  if (way == CONTEXT) setcontext(&machine->context);
  if (way == WITH_MASK) siglongjmp(machine->buffer, 1);
  longjmp(machine->buffer, 1);
}

/* The loop takes over the register that held `fallback`. */
#define DEFINE_TRY(name, way, is_back)                                                             \
  NOINLINE static Node *name(Machine *machine) {                                                   \
    Node *fallback = machine->top;                                                                 \
    machine->top = NULL;                                                                           \
    is_resumed = false;                                                                            \
    if (is_back) return fallback;                                                                  \
    long sum = 0, product = 1, count = steps;                                                      \
    for (long i = 0; i < count; i++) sum += step(machine, way, i), product *= sum + count;         \
    return new_node(NULL, sum + product);                                                          \
  }
DEFINE_TRY(try_plain, PLAIN, (setjmp)(machine->buffer))
DEFINE_TRY(try_underscore, UNDERSCORE, _setjmp(machine->buffer))
DEFINE_TRY(try_with_mask, WITH_MASK, sigsetjmp(machine->buffer, 1))
DEFINE_TRY(try_context, CONTEXT, (getcontext(&machine->context), is_resumed))

NOINLINE static void push(Machine *machine) { machine->top = new_watched(), churn(10); }

NOINLINE static void check(Machine *machine, Node *(*try)(Machine *)) {
  push(machine), scrub();
  REQUIRE(is_intact(try(machine)));
}

int main(void) {
  /* No collector scans the first. */
  Machine *machines[] = {calloc(1, sizeof(Machine)), GC_NEW(Machine)};
  for (int i = 0; i < 2; i++) {
    check(machines[i], try_plain);
    check(machines[i], try_underscore);
    check(machines[i], try_with_mask);
    check(machines[i], try_context);
  }
}
