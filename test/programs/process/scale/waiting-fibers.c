// Pauses do not scan again what a waiting fiber points at. When it resumes it may still store there
// with no barrier, and meanwhile others may write to its frames.
// RUN: %tricc -O2 %s -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1,mode=stop %run %t
// RUN: %tricc -O2 --tri-check=on %s -o %t.checked
// RUN: env TRICOLOR_OPTIONS=verify=1,stress=2000 %run %t.checked
#include "../Inputs/support.h"

#include <ucontext.h>

enum { FIBERS = 20, STACK_SIZE = 64 << 10 };

typedef struct {
  ucontext_t context;
  Token *volatile *mailbox;
} Fiber;

static Fiber *fibers;
static ucontext_t scheduler;
static Token *volatile holders[FIBERS];

static void run_fiber(int id) {
  Token *volatile mailbox = NULL;
  Token *holder = tri_alloc(600); /* it has a card to itself */
  fibers[id].mailbox = &mailbox;
  swapcontext(&fibers[id].context, &scheduler);
  holder->child = mailbox; /* the holder is old by now, and the token young */
  holders[id] = holder;
}

static void start_all(void) {
  for (int id = 0; id < FIBERS; id++) {
    ucontext_t *context = &fibers[id].context;
    CHECK(getcontext(context) == 0);
    context->uc_stack = (stack_t){.ss_sp = malloc(STACK_SIZE), .ss_size = STACK_SIZE};
    context->uc_link = &scheduler;
    CHECK(tri_fiber_add(context->uc_stack.ss_sp, STACK_SIZE) == 0);
    makecontext(context, (void (*)(void))run_fiber, 1, id);
    swapcontext(&scheduler, context);
  }
}

static void post(long first) {
  for (long id = first; id < FIBERS; id += 2) *fibers[id].mailbox = new_token(id);
}

static void post_to_odd(void) { post(1); }

static void post_to_even_and_finish(void) {
  post(0);
  for (long id = 0; id < FIBERS; id++) {
    swapcontext(&scheduler, &fibers[id].context);
    tri_fiber_remove(fibers[id].context.uc_stack.ss_sp);
  }
}

int main(void) {
  CHECK(fibers = calloc(FIBERS, sizeof *fibers));
  start_all();
  for (int i = 0; i < 3; i++) allocate_through_a_cycle();
  without_trace(post_to_odd);
  allocate_through_a_cycle();
  post_to_even_and_finish();
  allocate_through_a_cycle();
  for (long id = 0; id < FIBERS; id++) CHECK(is_token(holders[id]->child, id));
  return 0;
}
