// A reference that is rebuilt from digits, bits, a double or two ints gets its barrier.
// RUN: for level in 1 2 3; do %tricc -O$level %s -o %t && \
// RUN:   env TRICOLOR_OPTIONS=mode=stop %run %t | FileCheck %s || exit 1; done
// CHECK: lost: 0 0 0 0 0
#include "Inputs/minor.h"

#include <stdio.h>

struct halves {
  uint32_t low, high;
};

struct holder {
  uintptr_t word;
  struct halves pair;
};

static char text[32];
static void *volatile young;

static APART void from_decimal(struct holder *holder) {
  (void)snprintf(text, sizeof text, "%lu", (unsigned long)young);
  uintptr_t word = 0;
  for (const char *digit = text; *digit; digit++) word = word * 10 + (unsigned)(*digit - '0');
  holder->word = word;
}

static APART void from_bits(struct holder *holder) {
  uintptr_t word = 0;
  for (int i = 0; i < 64; i++)
    if ((uintptr_t)young >> i & 1) word |= (uintptr_t)1 << i;
  holder->word = word;
}

static APART void from_double(struct holder *holder) {
  volatile double real = (double)(uintptr_t)young;
  holder->word = (uintptr_t)real;
}

static APART void set_low(struct holder *holder, uintptr_t word) {
  holder->pair.low = (uint32_t)word;
}
static APART void set_high(struct holder *holder, uintptr_t word) {
  holder->pair.high = (uint32_t)(word >> 32);
}
static volatile uintptr_t unknown;
static void from_word(struct holder *holder) {
  unknown = (uintptr_t)young;
  set_low(holder, unknown), set_high(holder, unknown);
  unknown = 0;
}

static APART void from_halves(struct holder *holder) {
  static volatile struct halves halves;
  halves.low = (uint32_t)(uintptr_t)young, halves.high = (uint32_t)((uintptr_t)young >> 32);
  holder->pair.low = halves.low, holder->pair.high = halves.high;
  halves.low = halves.high = 0;
}

/* A stale register may keep a few objects, so there are many. */
enum { COUNT = 200 };
static struct holder *volatile old[COUNT];
static GC_hidden_pointer watches[COUNT];

static APART int count_lost(void (*rebuild)(struct holder *)) {
  for (int i = 0; i < COUNT; i++) old[i] = GC_NEW(struct holder);
  minor_cycles();
  for (int i = 0; i < COUNT; i++) young = new_watched(&watches[i]), rebuild(old[i]);
  minor_cycles();
  int lost = 0;
  for (int i = 0; i < COUNT; i++) lost += !watches[i];
  return lost;
}

int main(void) {
  GC_INIT();
  add_ballast();
  printf("lost: %d", count_lost(from_decimal));
  printf(" %d", count_lost(from_bits));
  printf(" %d", count_lost(from_double));
  printf(" %d", count_lost(from_word));
  printf(" %d\n", count_lost(from_halves));
}
