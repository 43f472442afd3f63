/* The card table. A dirty card is harvested (cleaned, and made pending) and later scanned. */
#ifndef TRICOLOR_CARDS_H
#define TRICOLOR_CARDS_H

#include "heap/space.h"

INLINE uint8_t *card_of(uintptr_t address) {
  return table_at(TRI_CARD_TABLE) + ((uint32_t)address >> tri_config.card_shift);
}

/* Orders earlier stores before the card's, where the marker may clean the card at any time. */
INLINE void dirty_cards(uintptr_t start, uintptr_t end) {
  size_t card_size = (size_t)1 << tri_config.card_shift;
  if (tri_config.concurrent_cleaning || !tri_config.barrier.cards) FENCE(RELEASE);
  for (uintptr_t card = align_down(start, card_size); card < end; card += card_size)
    STORE(card_of(card), TRI_CARD_DIRTY, RELAXED);
}

/* Makes gray all that may be written through the words of a stack. */
void tri_cards_dirty_targets(uintptr_t start, uintptr_t end);

/* The size of the open tri_range that starts at `slot` of a stack, or 1. */
INLINE size_t range_at(uintptr_t slot, uintptr_t end) {
  if (end - slot < sizeof(struct tri_range)) return 1;
  uintptr_t size = load_word(slot + WORD), seal = load_word(slot + 2 * WORD);
  return (load_word(slot) ^ size ^ seal) == TRI_RANGE_SEAL ? size : 1;
}

/* Covered and Held: the part of a cell that is scanned on account of [start, end). */
INLINE struct span covered_part(struct cell cell, uintptr_t start, uintptr_t end) {
  struct span whole = {cell.start, cell.start + cell.size};
  if (cell.size <= MAX_SCANNED_WHOLE) return whole;
  return (struct span){MAX(whole.start, align_down(start, TRI_GRANULE) - TRI_WINDOW),
                       MIN(whole.end, align_up(end, TRI_GRANULE) + TRI_WINDOW)};
}

/* The rest needs the work lock, or the lock of the markers that share work. */

void tri_cards_harvest(bool world_stopped);
/* Makes a span's cards pending: the overflow of the work list. */
void tri_cards_defer(uintptr_t start, uintptr_t end);
void tri_cards_discard(void);
bool tri_cards_are_pending(void);
/* Shades what a span points at, and says whether any of it was white. */
typedef bool scanner(uintptr_t start, uintptr_t end);
/* Up to 64 cards in a row. */
struct card_group {
  size_t number;
  uint64_t cards;
};
/* Some must be pending. Those that are taken can be scanned with no lock. */
struct card_group tri_cards_take(void);
void tri_cards_scan(struct card_group group, scanner *scan);
void tri_cards_visit_pending(span_visitor *visit);

#endif
