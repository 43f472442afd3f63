// Writes through a pointer that lies outside the object, which something else keeps alive: one slot
// before it, and at the very end of its cell.
// RUN: %tricc -O2 %s -o %t && env TRICOLOR_OPTIONS=mode=stop %run %t
// RUN: %tricc -O2 --tri-card-size=64 %s -o %t && env TRICOLOR_OPTIONS=mode=stop %run %t
#include "Inputs/minor.h"

enum { MACHINES = 20, ROUNDS = 4 };

static struct machine {
  long **stack, **top;
} *machines[MACHINES];
static GC_hidden_pointer links[MACHINES];

static APART void push(struct machine *machine, long *number) { *++machine->top = number; }

static APART struct machine *new_machine(size_t size) {
  struct machine *machine = GC_MALLOC(sizeof *machine);
  machine->stack = GC_MALLOC(size);
  machine->top = machine->stack - 1;
  return machine;
}

static APART void before_by_cards(size_t size) {
  for (int i = 0; i < MACHINES; i++) machines[i] = new_machine(size);
  GC_gcollect();
  minor_cycles();
  for (int i = 0; i < MACHINES; i++) push(machines[i], new_watched(&links[i]));
  minor_cycles();
  for (int i = 0; i < MACHINES; i++) require(links[i]);
}

static APART void fill(struct machine *machine) {
  machine->top = machine->stack + GC_size(machine->stack) / sizeof(long *);
}

/* One mark serves every trip, as long as pauses find `place`. */
#define WRITE_IN_LOOP(name, index)                                                                 \
  static APART void name(long **place, int rounds) {                                               \
    for (int round = 0; round < rounds; round++) {                                                 \
      place[index] = new_watched(links);                                                           \
      minor_cycles();                                                                              \
      require(links[0]);                                                                           \
    }                                                                                              \
  }
WRITE_IN_LOOP(write_after, 1)
WRITE_IN_LOOP(write_before, -1)

int main(void) {
  static volatile int rounds = ROUNDS;
  add_ballast();
  before_by_cards(100000);
  before_by_cards(500);
  machines[0] = new_machine(80);
  minor_cycles();
  write_after(machines[0]->top, rounds);
  fill(machines[0]);
  minor_cycles();
  write_before(machines[0]->top, rounds);
  return 0;
}
