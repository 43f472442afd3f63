// libevent's queues are all that keep these events, and their arguments, alive.
// RUN: %tricc -O2 %s -levent_core -o %t && %run_both
#include "Inputs/churn.h"

#include <event2/event.h>

enum { EVENTS = 2000, WAVES = 4 };
static struct event_base *base;
static long sum;

static void fire(evutil_socket_t file, short what, void *number) {
  (void)file, (void)what;
  sum += *(long *)number;
}

NOINLINE static void add_wave(void) {
  for (long i = 0; i < EVENTS; i++) {
    long *number = GC_MALLOC_ATOMIC(sizeof *number);
    *number = i;
    struct event *event = event_new(base, -1, 0, fire, number);
    if (i % 2)
      event_active(event, 0, 0);
    else
      require(event_add(event, &(struct timeval){0, i}) == 0);
  }
}

int main(void) {
  event_set_mem_functions(allocate, reallocate, drop);
  base = event_base_new();
  for (int wave = 0; wave < WAVES; wave++) {
    churn();
    add_wave();
  }
  churn();
  event_base_dispatch(base);
  require(sum == (long)WAVES * EVENTS * (EVENTS - 1) / 2);
  return 0;
}
