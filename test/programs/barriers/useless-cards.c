// cards_useless counts the dirty cards whose scan found nothing new, and larger cards are fewer.
// RUN: %probed -O2 --tri-card-size=512 -DCARD=512 %s -o %t && %stepped %t
// RUN: %probed -O2 --tri-card-size=4096 -DCARD=4096 %s -o %t && %stepped %t
#include "../core/Inputs/scene.h"

#ifndef CARD
#define CARD 512
#endif

/* The pauses dirty a few cards of their own, for what the stack holds. */
enum { SLOTS = 1 << 18, CARDS = SLOTS * sizeof(void *) / CARD, SLACK = CARDS / 8 };
static void **volatile array, *volatile old_object;

NOINLINE static void make_objects(void) {
  array = tri_alloc(SLOTS * sizeof *array);
  old_object = tri_alloc(16);
}

NOINLINE static void fill(bool young) {
  for (size_t i = 16; i < SLOTS; i += 512 / sizeof *array)
    array[i] = young ? tri_alloc_leaf(16) : old_object;
}

static uint64_t useless_cards_after_filling(bool young) {
  age_everything();
  uint64_t scanned = tri_stat("cards_scanned"), useless = tri_stat("cards_useless");
  fill(young);
  finish_cycle(false);
  scanned = tri_stat("cards_scanned") - scanned;
  useless = tri_stat("cards_useless") - useless;
  fprintf(stderr, "%lu cards scanned, %lu for nothing\n", scanned, useless);
  require(scanned >= CARDS && scanned <= CARDS + SLACK);
  return useless;
}

int main(void) {
  make_objects();
  require(useless_cards_after_filling(false) >= CARDS);
  require(useless_cards_after_filling(true) <= SLACK);
}
